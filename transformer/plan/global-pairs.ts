/** Brings the `globalMocks` entries that a file can reach to its marked calls. */
import type ts from 'typescript'
import { rootName } from '../analysis/expressions.js'
import { importNamedBy, importOf, type Import } from '../analysis/imports.js'
import { topLevel, usesOf, type Source } from '../analysis/source.js'
import { freshName, insertAt, type Code, type Plan } from './plan.js'

/** For one of the file's import specifiers, the specifiers of each original that it is or re-exports, and of its mock. */
export type PairsFor = (specifier: string) => { original: string; mock: string }[]

/**
 * Returns a function that gives the pairs for one target, and plans their imports. They go right after the import that
 * already loads the original, so that the order in which the program's own modules run does not change.
 */
export function globalPairs(source: Source, plan: Plan, style: 'import' | 'require', pairsFor: PairsFor | undefined) {
  const { ts, file } = source
  const planned = new Map<ts.Node, Code[]>()
  let count = 0
  const pairsOf = ({ specifier }: Import): Code[] => {
    const index = file.statements.findIndex((statement) => statement.end >= specifier.end)
    const load = (from: string): Code => {
      const name = freshName(file, `__mockable_${++count}`)
      insertAt(plan, isTopLevel(specifier) ? index + 1 : index, { kind: style, name, specifier: from })
      return { kind: 'name', text: name }
    }
    const pairs =
      planned.get(specifier) ??
      pairsFor?.(specifier.text).map(({ original, mock }): Code => ({
        kind: 'array',
        items: [load(original), load(mock)],
      })) ??
      []
    planned.set(specifier, pairs)
    return pairs
  }
  const isTopLevel = (node: ts.Node) => ts.findAncestor(node, ts.isStatement)?.parent === file
  return (target: ts.Expression): Code | undefined => {
    if (!pairsFor) return undefined
    const root = rootName(ts, target)
    const own = root && importNamedBy(source, root)
    // A target that is no import, such as a parameter, may be any module that the file has loaded.
    const reached = own
      ? [own]
      : topLevel(source).flatMap((declaration) =>
          usesOf(source, declaration).length > 0 ? (importOf(ts, declaration) ?? []) : [],
        )
    const items = [...new Set(reached.flatMap(pairsOf))]
    return items.length > 0 ? { kind: 'array', items } : undefined
  }
}
