/** The one analysis: from a parsed file to its problems, or to a plan of edits. */
import type ts from 'typescript'
import { findMarkers, type Markers } from '../analysis/markers.js'
import { indexSource } from '../analysis/source.js'
import { problemAt, type Problem } from '../problems.js'
import type { Compiler } from '../typescript.js'
import { planEnabled, type EnabledContext } from './enable.js'
import { planErased } from './erase.js'
import { freshName, type Plan } from './plan.js'

/** Well above what people write, and well below what would overflow the stack. */
export const MAX_NESTING = 1000

export interface Analysis {
  /** Absent when there is nothing to change, or there are problems. */
  readonly plan?: Plan
  readonly markers: Markers
  readonly problems: readonly Problem[]
}

/** With no `enabled` context, plans a production build. */
export function analyse(compiler: Compiler, file: ts.SourceFile, enabled?: EnabledContext): Analysis {
  const source = indexSource(compiler, file)
  const markers = findMarkers(source)
  if (markers.problems.length > 0) return { markers, problems: markers.problems }
  const plan: Plan = {
    runtime: freshName(file, '__mockable'),
    replace: new Map(),
    remove: new Set(),
    insert: new Map(),
  }
  if (enabled) planEnabled(source, markers, plan, enabled)
  else planErased(source, markers, plan)
  const tooDeep = [...plan.replace.keys()].find(isTooDeep)
  if (tooDeep) {
    const message = `This call is nested more than ${MAX_NESTING} levels deep. Move it into a function of its own, or add the file to \`exclude\`.`
    return { markers, problems: [problemAt(tooDeep, 'tooLarge', message)] }
  }
  const isEmpty = plan.replace.size + plan.remove.size + plan.insert.size === 0
  return { plan: isEmpty ? undefined : plan, markers, problems: [] }
}

function isTooDeep(node: ts.Node): boolean {
  let depth = 0
  for (let ancestor = node.parent; ancestor && depth <= MAX_NESTING; ancestor = ancestor.parent) depth++
  return depth > MAX_NESTING
}
