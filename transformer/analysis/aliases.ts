/** Calls through a constant that holds a marker. */
import type ts from 'typescript'
import { invocationOf, outer } from './expressions.js'
import type { Marker } from './markers.js'
import { usesOf, type Source } from './source.js'
import { usageOf, type Usage } from './usage.js'

export interface ImpliedCall {
  /** The expression to treat as a marker's target. */
  readonly target: ts.Expression
  readonly usage: Usage
}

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

function callsOf(source: Source, declaration: ts.NamedDeclaration): ImpliedCall[] {
  const { ts } = source
  return usesOf(source, declaration).flatMap((target) => {
    const usage = usageOf(ts, target)
    const invocation = invocationOf(ts, usage.end)
    // A decorator's grammar allows nothing but a name before its arguments.
    return invocation && !ts.isDecorator(invocation.parent) ? [{ target, usage }] : []
  })
}
