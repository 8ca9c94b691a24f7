/** The edits for an auto-marked file's reads, arguments and JSX tags. */
import type ts from 'typescript'
import type { AutoSite } from '../../runtime/protocol.js'
import type { Found, JsxElement, Origin } from '../analysis/auto.js'
import { isClonedEnvironment } from '../analysis/environment.js'
import { inner, isAccess, isInvocation, keyOf, splitChain, calleeOf } from '../analysis/expressions.js'
import { importedOrigin } from '../analysis/origins.js'
import { declarationOf } from '../analysis/source.js'
import { usageOf, type Usage } from '../analysis/usage.js'
import { CallPlanner } from './auto-calls.js'
import { describeSite, mayBePrimitive, nameAndLabel } from './describe.js'
import { opensNewCallee } from './parentheses.js'
import { assigned, code, copy, keep, parens, wrap, type Code } from './plan.js'
import type { SiteTable } from './site-table.js'

export function planAutoSites(table: SiteTable, sites: Found[], recordsImports: boolean): void {
  const { ts } = table.source
  const calls = new CallPlanner(table)
  for (const site of sites) {
    if ('origin' in site && site.origin?.kind === 'import') table.noteImportUse(site.node)
    if (site.kind === 'call') calls.plan(site.node, site.origin)
    else if (site.kind === 'read') planRead(table, site.node, site.origin)
    else if (site.kind === 'load') planLoad(table, site)
    else if (site.kind === 'tag') planTag(table, site.node, site.origin)
    else planPass(table, site)
  }
  if (!recordsImports) for (const row of table.rows) row.unrecorded = true
  const { replace } = table.plan
  for (const { node } of sites) {
    const value = replace.get(node)
    if (!value || !ts.isShorthandPropertyAssignment(node.parent) || node.parent.name !== node) continue
    replace.delete(node)
    replace.set(node.parent, { kind: 'property', name: node.parent.name, value })
  }
}

function planRead(table: SiteTable, node: ts.Expression, origin: Origin): void {
  const { ts } = table.source
  const usage = usageOf(ts, node)
  const row = readRow(table, node, origin, usage)
  // `Mailer.send(to)` needs only the site of its call, and nothing can be assigned to a module's member through a mock.
  if (row.module && (usage.needsRealObject || (usage.called && row.depth === 1 && row.from === undefined))) return
  wrap(table.plan, node, (value) => {
    const read = table.call(node, 'read', value, table.add(node, row))
    return opensNewCallee(ts, node) ? parens(read) : read
  })
  if (isClonedEnvironment(table.source, usage.end)) wrap(table.plan, usage.end, (env) => code`{ ...${env} }`)
}

/** Only a `globalMocks` entry needs to know which module it is. A test's mocks go by identity. */
function planLoad(table: SiteTable, { node, binding }: Found & { kind: 'load' }): void {
  const { source } = table
  const usage = usageOf(source.ts, node)
  const from = usage.needsRealObject ? undefined : table.from(binding, false)
  if (from === undefined) return
  const row = { ...describeSite(source, node, usage), module: true, from }
  wrap(table.plan, node, (value) => table.call(node, 'read', value, table.add(node, row)))
}

function readRow(table: SiteTable, node: ts.Expression, origin: Origin, usage: Usage): Omit<AutoSite, 'line'> {
  const { source } = table
  const { accesses, called } = usage
  const site = describeSite(source, node, usage)
  const keys = (called ? accesses.slice(0, -1) : accesses).map((access) => keyOf(source.ts, access) ?? null)
  const row = { ...site, label: accesses.length > 0 ? site.label : undefined, keys: keys.length > 0 ? keys : undefined }
  if (origin.kind === 'own') return { ...row, name: origin.name, own: true, unrecorded: true }
  if (origin.kind === 'global') return { ...row, name: (node as ts.Identifier).text, global: true, unrecorded: true }
  const from = table.from(origin.binding, mayBePrimitive(source, usage) && !isTagName(table, usage.end))
  const name = site.module ? undefined : nameAndLabel(source, node).name
  return { ...row, name, from, origin: importedOrigin(source, node) }
}

const isTagName = ({ source }: SiteTable, { parent }: ts.Node) => source.ts.isJsxOpeningLikeElement(parent)

/** A tag must be a name, so the element is made of a variable that is set just before. */
function planTag(table: SiteTable, node: JsxElement, origin: Origin | undefined): void {
  const { source, plan } = table
  const { ts } = source
  const tagName = (ts.isJsxElement(node) ? node.openingElement : node).tagName as ts.Expression
  const { start, accesses } = splitChain(ts, tagName)
  let value: Code = ts.isIdentifier(start) ? copy(start) : code`this`
  if (origin && ts.isIdentifier(start)) {
    value = table.call(node, 'read', value, table.add(node, readRow(table, start, origin, usageOf(ts, start))))
  }
  for (const access of accesses) value = code`${value}.${keyOf(ts, access) as string}`
  const variable = table.variable(node, 't')
  const tag = table.call(
    node,
    'tag',
    assigned(table.keepCallee(node), value),
    table.addReceiver(node, node, { ...nameAndLabel(source, tagName), call: true, tag: true, unrecorded: true }),
  )
  for (const name of [tagName, ...(ts.isJsxElement(node) ? [node.closingElement.tagName] : [])])
    plan.replace.set(name, code`${variable}`)
  // Not a comma expression, which oxc refuses between JSX braces.
  const element = code`[${variable} = ${tag}, ${keep(node)}][1]`
  const isInJsx = ts.isJsxElement(node.parent) || ts.isJsxFragment(node.parent) || ts.isJsxAttribute(node.parent)
  plan.replace.set(node, isInJsx ? { kind: 'braces', inner: element } : element)
}

function planPass(table: SiteTable, { node, to }: Found & { kind: 'pass' }): void {
  const { source } = table
  const { ts } = source
  const value = inner(ts, node)
  const declaration = ts.isIdentifier(value) ? declarationOf(source, value) : undefined
  const isConstant =
    declaration && ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const
  const initial = isConstant && declaration.initializer && inner(ts, declaration.initializer)
  const isLiteral = initial && (ts.isObjectLiteralExpression(initial) || ts.isArrayLiteralExpression(initial))
  const isPromisified =
    typeof to !== 'string' && isInvocation(ts, to) && nameAndLabel(source, calleeOf(ts, to)).name === 'promisify'
  const row = {
    ...(ts.isIdentifier(value) || isAccess(ts, value) ? nameAndLabel(source, value) : {}),
    unrecorded: true,
    to: isPromisified ? ('promisify' as const) : typeof to === 'string' ? to : table.receiver(to),
  }
  const rest = [table.add(node, row), ...(typeof row.to === 'number' ? [table.calleeOf(to as ts.Node)] : [])]
  wrap(table.plan, node, (passed) => table.call(node, isLiteral ? 'passAll' : 'pass', passed, ...rest))
}
