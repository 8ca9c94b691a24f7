/** Runs the comparison for each `by` in a file, and for each `globalMocks` entry. */
import type ts from 'typescript'
import type { Definition } from '../analysis/markers.js'
import { problemAt, problemIn, type Problem } from '../problems.js'
import { isFound, specifierOf, type Entry } from '../project/entries.js'
import type { Compiler } from '../typescript.js'
import { compare } from './compare.js'

export interface Verdict {
  readonly problems: Problem[]
  /** Every global mock had types to compare. */
  readonly complete: boolean
}

interface Checking {
  readonly ts: Compiler
  readonly checker: ts.TypeChecker
  readonly strictArity: boolean
}

export function checkDefinitions(checking: Checking, definitions: readonly Definition[]): Verdict {
  const { checker } = checking
  const nameOf = (node: ts.Node) => (/^[^\n]{1,40}$/.test(node.getText()) ? node.getText() : 'written here')
  return merge(
    definitions.flatMap(({ call, target, by }) => {
      if (!by) return []
      const names = { originalName: nameOf(target).replace('written here', 'the original'), mockName: nameOf(by) }
      const found = compare({ ...checking, ...names }, checker.getTypeAtLocation(target), checker.getTypeAtLocation(by))
      return [found?.map(({ kind, message }) => problemAt(call, kind, message))]
    }),
  )
}

/** A file that imports both sides of each entry, for the checker to read. */
export function entriesSource(entries: readonly Entry[], path: string): string {
  const sides = entries.flatMap(({ original, mock }) => [original, mock])
  return sides
    .map((side, index) => `import * as m${index} from ${JSON.stringify(specifierOf(side, path, false))}\n`)
    .join('')
}

export function checkEntries(checking: Checking, entries: readonly Entry[], file: ts.SourceFile): Verdict {
  const { checker } = checking
  const typeOf = (index: number) => {
    const namespace = (file.statements[index] as ts.ImportDeclaration).importClause?.namedBindings as ts.NamespaceImport
    return checker.getTypeAtLocation(namespace.name)
  }
  return merge(
    entries.map((entry, index) => {
      const { original, mock } = entry
      if (!isFound(entry) || !mock.id) return undefined
      if (entry.loose) return []
      const names = { originalName: JSON.stringify(original.written), mockName: JSON.stringify(mock.written) }
      return compare(
        { ...checking, ...names, mayBePartial: !entry.load },
        typeOf(2 * index),
        typeOf(2 * index + 1),
      )?.map(({ kind, message, symbol }) => {
        const declaration = symbol?.declarations?.[0]
        return declaration ? problemAt(declaration, kind, message) : problemIn(mock.id ?? '', kind, message)
      })
    }),
  )
}

function merge(results: (Problem[] | undefined)[]): Verdict {
  return { problems: results.flatMap((problems) => problems ?? []), complete: !results.includes(undefined) }
}
