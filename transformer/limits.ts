/** How large and how deep a source file may be: well above what people write, well below a hang or a stack overflow. */
import type ts from 'typescript'
import { problemAt, problemIn, type Problem } from './problems.js'

const MAX_CHARACTERS = 10_000_000
const MAX_NESTING = 1000

const FIX = 'Split it, or add the file to `exclude`.'

export const isTooLarge = (text: string): boolean => text.length > MAX_CHARACTERS

export const tooLarge = (file: string): Problem =>
  problemIn(file, 'tooLarge', `This file has more than ${MAX_CHARACTERS} characters. ${FIX}`)

export const tooDeepToParse = (file: string): Problem =>
  problemIn(file, 'tooLarge', `This file is nested too deeply to parse. ${FIX}`)

export function checkNesting(edited: Iterable<ts.Node>): Problem[] {
  for (const node of edited) {
    let depth = 0
    for (let ancestor = node.parent; ancestor && depth <= MAX_NESTING; ancestor = ancestor.parent) depth++
    if (depth > MAX_NESTING)
      return [problemAt(node, 'tooLarge', `This call is in an expression more than ${MAX_NESTING} levels deep. ${FIX}`)]
  }
  return []
}
