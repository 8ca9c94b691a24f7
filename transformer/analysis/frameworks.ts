/** What `auto` must know of the module that Vue or Svelte has compiled a component to. */
import type ts from 'typescript'
import { PREFIX } from '../../runtime/protocol.js'
import { keyOf, splitChain } from './expressions.js'
import type { Import } from './imports.js'
import type { Definition } from './markers.js'
import type { Source } from './source.js'
import { walk } from './tree.js'

/** An import that the compiler added. Vue's have the names of its API, with an underscore in front. */
export function isCompilerHelper({ specifier: { text }, declaration }: Import): boolean {
  return (
    /^(\0|svelte\/internal\b)/.test(text) || (/^vue(\/|$)/.test(text) && /^_/.test(declaration.name?.getText() ?? ''))
  )
}

/** The markers, which became calls of the runtime before the compiler ran. A template gets that through `$setup`. */
export function findEarlierMarks({ ts, file }: Source): Definition[] {
  const found: Definition[] = []
  walk(ts, file, (node) => {
    if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return true
    const { start, accesses } = splitChain(ts, node.expression)
    const names = [ts.isIdentifier(start) ? start.text : '', ...accesses.map((access) => keyOf(ts, access))]
    if (names.at(-1) === 'mark' && names.at(-2)?.startsWith(PREFIX))
      found.push({ call: node, target: node.arguments[0] as ts.Expression, by: undefined, compiled: true })
    return true
  })
  return found
}
