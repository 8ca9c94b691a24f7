/** Calls that count as marked though no marker is written on them. */
import type ts from 'typescript'
import { MARKER_MODULE } from '../../runtime/protocol.js'
import { invocationOf, keyOf, outer, rootName } from './expressions.js'
import { importNamedBy, importOf, type Import } from './imports.js'
import type { Marker } from './markers.js'
import { usesOf, type Source } from './source.js'
import { usageOf, type Usage } from './usage.js'

export interface ImpliedCall {
  /** The expression to treat as a marker's target. */
  readonly target: ts.Expression
  readonly usage: Usage
}

/** Wrapping these would hide `vi.mock` and `jest.mock` from the runner, or mark our own functions. */
const isTestTool = (specifier: string) =>
  ['vitest', '@jest/globals', 'node:test', MARKER_MODULE].some(
    (name) => specifier === name || specifier.startsWith(`${name}/`),
  )

/** Calls through `const db = mockable(Db)`, so that they get their own position and may go deeper than one member. */
export function findAliasCalls(source: Source, markers: readonly Marker[]): ImpliedCall[] {
  const { ts } = source
  const names = (declaration: ts.VariableDeclaration | ts.BindingElement): ts.NamedDeclaration[] =>
    ts.isIdentifier(declaration.name)
      ? [declaration]
      : declaration.name.elements.flatMap((element) => (ts.isBindingElement(element) ? names(element) : []))
  return markers.flatMap(({ usage }) => {
    const { parent } = outer(ts, usage.end)
    if (!ts.isVariableDeclaration(parent) || !(parent.parent.flags & ts.NodeFlags.Const)) return []
    return names(parent).flatMap((declaration) => callsOf(source, declaration))
  })
}

/** What `auto` marks: calls of imports and their members, and calls of the file's own top-level functions. */
export function findAutoCalls(source: Source): { imported: ImpliedCall[]; local: ts.Identifier[] } {
  const { ts } = source
  const imported: ImpliedCall[] = []
  const local: ts.Identifier[] = []
  for (const [scope, declarations] of source.scopes) {
    for (const declaration of declarations.values()) {
      const binding = importOf(ts, declaration) ?? destructuredImport(source, declaration)
      if (binding ? isTestTool(binding.specifier.text) : scope !== source.file) continue
      for (const call of callsOf(source, declaration)) {
        const name = call.target as ts.Identifier
        if (binding) imported.push(sparingEnums(source, call))
        else if (call.usage.accesses.length === 0 && name.text !== 'require') local.push(name)
      }
    }
  }
  return { imported, local }
}

/** The import in `const { send } = Mailer`. */
function destructuredImport(source: Source, declaration: ts.NamedDeclaration): Import | undefined {
  const { ts } = source
  const owner =
    ts.isBindingElement(declaration) && ts.isObjectBindingPattern(declaration.parent)
      ? declaration.parent.parent
      : undefined
  const root =
    owner && ts.isVariableDeclaration(owner) && owner.initializer ? rootName(ts, owner.initializer) : undefined
  return root && importNamedBy(source, root)
}

function callsOf(source: Source, declaration: ts.NamedDeclaration): ImpliedCall[] {
  const { ts } = source
  return usesOf(source, declaration).flatMap((target) => {
    const usage = usageOf(ts, target)
    const invocation = invocationOf(ts, usage.end)
    // A decorator's grammar allows nothing but a name before its arguments.
    return invocation && !ts.isDecorator(invocation.parent) ? [{ target, usage }] : []
  })
}

/** In `Level.Debug.toString()`, `Level` may be a const enum, which exists only in front of its member's name. */
function sparingEnums({ ts }: Source, call: ImpliedCall): ImpliedCall {
  const [holder, method] = call.usage.accesses.slice(-2)
  const key = method && keyOf(ts, method)
  if (!holder || !key || !(key in String.prototype || key in Number.prototype) || ts.isOptionalChain(holder))
    return call
  return { target: holder, usage: usageOf(ts, holder) }
}
