/** Finds where a file uses imports and globals, marked or not. What is in doubt is left out: a false alarm is a fault. */
import type ts from 'typescript'
import { PREFIX, type SourceUse, type SourceUses } from '../../runtime/protocol.js'
import { positionOf } from '../problems.js'
import { detachedForm, invocationOf, isAccess, keyOf, outer, splitChain, type Access } from './expressions.js'
import { isMetaEnv } from './environment.js'
import { importOf, WHOLE_MODULE } from './imports.js'
import { findMarkers } from './markers.js'
import { declarationOf, type Source } from './source.js'
import { titlesAround } from './test-calls.js'
import { walk } from './tree.js'
import { usageOf } from './usage.js'

export function findUses(source: Source): SourceUses {
  const { ts } = source
  const uses: SourceUse[] = []
  const mayBeMarked = new Set<string>()
  const markedNames = new Set<ts.Node>()
  let hasStoredMarker = false
  for (const { node, target } of findMarks(source)) {
    const { start, accesses } = splitChain(ts, target)
    const usage = usageOf(ts, node)
    const use = describeUse(source, start, [...accesses, ...usage.accesses])
    const last = usage.accesses.at(-1)
    if (use) uses.push({ ...use, isMarked: true })
    else mayBeMarked.add((last ? keyOf(ts, last) : start.getText()) ?? '')
    markedNames.add(start)
    hasStoredMarker ||= !usage.called
  }
  for (const name of [...source.uses.values()].flat()) {
    if (markedNames.has(name)) continue
    const { accesses, end } = usageOf(ts, name)
    const use = describeUse(source, name, accesses)
    const isCalled = invocationOf(ts, detachedForm(ts, end)) !== undefined
    if (use && isCalled) uses.push({ ...use, titles: titlesAround(source, name, use.names) })
    else if (use && (isVariable(use.names) || isPassedOn(source, end, use.names))) uses.push(use)
  }
  if (source.file.text.includes('import.meta.env'))
    walk(ts, source.file, (node) => {
      if (!isMetaEnv(source, node) || markedNames.has(node.expression)) return true
      const use = describeUse(source, node.expression, [node, ...usageOf(ts, node).accesses])
      if (use) uses.push(use)
      return false
    })
  if (hasStoredMarker) for (const key of keysOfLocals(source)) mayBeMarked.add(key)
  return { uses: uses.sort((a, b) => a.line - b.line), mayBeMarked: [...mayBeMarked] }
}

const BUILT_MARKER = new RegExp(`^(\\(0, )?${PREFIX}\\w*\\.mark\\)?$`)

/** Markers as they are written, and as a test build that is run from disk has them. */
function findMarks(source: Source): { node: ts.Expression; target: ts.Expression }[] {
  const { ts, file } = source
  const marks = findMarkers(source).markers.map(({ node, definition }) => ({ node, target: definition.target }))
  if (!file.text.includes(PREFIX)) return marks
  walk(ts, file, (node) => {
    if (ts.isCallExpression(node) && node.arguments[0] && BUILT_MARKER.test(node.expression.getText()))
      marks.push({ node, target: node.arguments[0] })
    return true
  })
  return marks
}

const isVariable = (names: string[]) => names.length > 2 && names[0] === 'process' && names[1] === 'env'

/** Nothing, unless the chain starts at an import or a global and names each of its members. */
function describeUse(source: Source, start: ts.Expression, accesses: Access[]): SourceUse | undefined {
  const { ts } = source
  const [env, variable] = accesses
  const name = env && variable && isMetaEnv(source, env) ? keyOf(ts, variable) : undefined
  if (name !== undefined) {
    // Where Vitest keeps the object.
    const path = ['__vitest_worker__', 'metaEnv', name]
    return {
      line: positionOf(start).line,
      specifier: undefined,
      path,
      names: ['import.meta.env', name],
      isMarked: false,
    }
  }
  if (!ts.isIdentifier(start)) return undefined
  const declaration = declarationOf(source, start)
  const binding = importOf(ts, declaration)
  const keys = accesses.map((access) => keyOf(ts, access))
  if ((declaration && !binding) || !keys.every((key) => key !== undefined)) return undefined
  if (/^(call|apply|bind)$/.test(keys.at(-1) ?? '')) keys.pop()
  if (isVariable([start.text, ...keys])) keys.length = 2
  const first = binding ? binding.imported : start.text
  return {
    line: positionOf(start).line,
    specifier: binding?.specifier.text,
    path: first === WHOLE_MODULE ? keys : [first, ...keys],
    names: [start.text, ...keys],
    isMarked: false,
  }
}

function isPassedOn({ ts }: Source, end: ts.Expression, names: string[]): boolean {
  // A class is more often passed as a token, or to be compared with, than to be constructed.
  if (/^[A-Z]/.test(names.at(-1) ?? '')) return false
  const { parent } = outer(ts, end)
  return [
    ts.isCallOrNewExpression,
    ts.isPropertyAssignment,
    ts.isShorthandPropertyAssignment,
    ts.isArrayLiteralExpression,
    ts.isVariableDeclaration,
    ts.isPropertyDeclaration,
    ts.isParameter,
    ts.isJsxExpression,
  ].some((is) => is(parent))
}

/** The members that the file reads from anything but an import or a global. */
function keysOfLocals(source: Source): string[] {
  const { ts } = source
  const keys: string[] = []
  walk(ts, source.file, (node) => {
    if (ts.isBindingElement(node)) keys.push((node.propertyName ?? node.name).getText())
    if (isAccess(ts, node) && !describeUse(source, splitChain(ts, node).start, [])) keys.push(keyOf(ts, node) ?? '')
    return true
  })
  return keys
}
