/** The edits for an auto-marked file's calls. Each keeps `this`, the order of evaluation and the reach of `?.`. */
import type ts from 'typescript'
import type { AutoSite } from '../../runtime/protocol.js'
import type { Origin } from '../analysis/auto.js'
import { calleeOf, inner, isAccess, waitsForArgument, type Access, type Invocation } from '../analysis/expressions.js'
import { importNamedBy, WHOLE_MODULE } from '../analysis/imports.js'
import { importedOrigin } from '../analysis/origins.js'
import { isNested, nameAndLabel } from './describe.js'
import { opensNewCallee } from './parentheses.js'
import { assigned, code, copy, keep, list, literal, parens, wrap, type Code } from './plan.js'
import type { SiteTable } from './site-table.js'

type Row = Omit<AutoSite, 'line'>

export class CallPlanner {
  /** Calls whose callee has become a plain value, with no `this` to lose. */
  private readonly detached = new Set<ts.Node>()
  /** For each `?.` that a later call must know the outcome of, the variable that holds what stood before it. */
  private readonly links = new Map<ts.Node, string>()

  constructor(private readonly table: SiteTable) {}

  plan(call: Invocation, origin: Origin | undefined): void {
    const { source } = this.table
    const { ts } = source
    const callee = inner(ts, calleeOf(ts, call))
    if (ts.isTaggedTemplateExpression(call) && opensNewCallee(ts, call)) return
    const isMember = isAccess(ts, callee)
    const row: Row = {
      ...nameAndLabel(source, callee),
      ...(origin?.kind === 'own' && !isMember && { name: origin.name }),
      call: true,
      unrecorded: origin?.kind !== 'import' || undefined,
      global: (origin?.kind === 'global' && !isMember) || undefined,
      from: origin?.kind === 'import' && !isMember ? this.table.from(origin.binding, false) : undefined,
      optional: (ts.isCallExpression(call) && call.questionDotToken !== undefined) || undefined,
      construct: ts.isNewExpression(call) || undefined,
      waits: waitsForArgument(ts, call) || undefined,
    }
    if (isMember && !row.construct) this.planMethod(call, callee, origin, row)
    else this.planPlain(call, callee, { ...row, origin: importedOrigin(source, callee) })
  }

  private planPlain(call: Invocation, callee: ts.Expression, row: Row): void {
    const { table } = this
    const { ts } = table.source
    const written = calleeOf(ts, call)
    const link = ts.isOptionalChain(call) && !row.optional ? this.linkBefore(written) : undefined
    if (link === null) return
    const site = table.addReceiver(call, callee, { ...row, optional: row.optional || link !== undefined || undefined })
    // An assignment would give its variable's name to a function that has none.
    const isNameless = ts.isFunctionLike(callee) || ts.isClassExpression(callee)
    wrap(table.plan, written, (value) => {
      const fn = link ? table.call(call, 'held', value, code`${link}`, literal(true)) : value
      const c = table.keepCallee(call)
      const routed = table.call(
        call,
        'callee',
        assigned(c, c && isNameless ? { kind: 'detached', inner: fn } : fn),
        site,
      )
      return row.construct ? parens(routed) : routed
    })
    this.detached.add(call)
    if (link) this.makeOptional(call as ts.CallExpression)
  }

  private planMethod(call: Invocation, access: Access, origin: Origin | undefined, given: Row): void {
    const { table } = this
    const { source, plan } = table
    const { ts } = source
    const holder = access.expression
    const name = ts.isPropertyAccessExpression(access) ? access.name : undefined
    const isPrivate = name !== undefined && ts.isPrivateIdentifier(name)
    if (isPrivate && this.isPrivateMethod(name)) return
    const link = ts.isOptionalChain(access) && !access.questionDotToken ? this.linkBefore(holder) : undefined
    if (link === null) return
    const isSuper = holder.kind === ts.SyntaxKind.SuperKeyword
    const isModule = origin?.kind === 'import' && importNamedBy(source, holder)?.imported === WHOLE_MODULE
    const isHelper = /^(call|apply|bind)$/.test(given.name ?? '')
    const site = table.addReceiver(call, name ?? access, {
      ...given,
      module: isModule || undefined,
      origin: isModule ? importedOrigin(source, holder) : undefined,
      self: isSuper || inner(ts, holder).kind === ts.SyntaxKind.ThisKeyword || undefined,
      nested: isNested(source, holder, 1) || undefined,
      subject: isHelper ? nameAndLabel(source, holder).name : undefined,
    })
    const c = table.keepCallee(call)
    const detach = (callee: Code) => {
      plan.replace.set(access, callee)
      this.detached.add(call)
    }
    if (isSuper) return detach(table.call(call, 'bound', code`this`, assigned(c, keep(access)), site))
    if (
      isModule &&
      name &&
      !ts.isOptionalChain(call) &&
      !ts.isOptionalChain(access) &&
      !plan.replace.has(inner(ts, holder))
    ) {
      return detach(table.call(call, 'imported', assigned(c, keep(access)), site, copy(holder)))
    }

    const t = table.variable(call, 't')
    const dot = ts.isOptionalChain(access) ? '?.' : name ? '.' : ''
    const k = name ? undefined : table.variable(call, 'k')
    const key = (access as ts.ElementAccessExpression).argumentExpression
    if (k) wrap(plan, key, (value) => code`${k} = (${value})`)
    const object = code`${t} = ${link ? table.call(call, 'held', keep(holder), code`${link}`, literal(false)) : keep(holder)}`
    // The source's own text reads the member where it can, so that an error there points at the right line.
    const member: Code = link
      ? code`${t}?.${name ? name.text : code`[${keep(key)}]`}`
      : { kind: 'member', of: t, node: access }
    const operands = [object, assigned(c, member), site]
    const isLink = given.optional && ts.isOptionalChain(call.parent) && call.parent.expression === call
    if (name && !isPrivate && !isLink) {
      if (c && isHelper) operands.push(assigned(c, table.call(call, 'subject', code`${c}`, code`${t}`)))
      plan.replace.set(access, code`${table.call(call, 'on', ...operands)}${dot}${name.text}`)
      return
    }
    detach(table.call(call, 'bound', ...operands, ...(k ? [code`${k}`] : [])))
    if (ts.isOptionalChain(call) && !given.optional) this.makeOptional(call)
  }

  /**
   * A site in the middle of `a?.b.c()` cuts the chain in two. Returns the variable that tells it whether the first part
   * was skipped; null if that cannot be arranged, because the `?.` is that of a call which is left as written.
   */
  private linkBefore(expression: ts.Expression): string | null {
    const { table } = this
    const { ts } = table.source
    let link = expression as ts.OptionalChain
    while (!('questionDotToken' in link && link.questionDotToken)) link = link.expression as ts.OptionalChain
    const known = this.links.get(link)
    if (known) return known
    if (ts.isCallExpression(link) && !this.detached.has(link)) return null
    const variable = table.variable(link, `s${this.links.size}`)
    wrap(table.plan, link.expression, (value) => code`(${variable} = ${value})`)
    this.links.set(link, variable)
    return variable
  }

  private makeOptional(call: ts.CallExpression): void {
    this.table.plan.replace.set(call, code`${keep(call.expression)}?.(${list(call.arguments.map(keep))})`)
  }

  /** No test can name one, and nothing can be assigned to it. */
  private isPrivateMethod(name: ts.PrivateIdentifier): boolean {
    const { ts } = this.table.source
    const declared = (member: ts.ClassElement) =>
      member.name !== undefined && ts.isPrivateIdentifier(member.name) && member.name.text === name.text
    const owner = ts.findAncestor(
      name,
      (node): node is ts.ClassLikeDeclaration => ts.isClassLike(node) && node.members.some(declared),
    )
    return owner?.members.some((member) => declared(member) && ts.isMethodDeclaration(member)) ?? false
  }
}
