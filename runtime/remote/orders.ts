/** Tells agents what a scope has mocked and watched, by appending whatever has changed since the last time. */
import { doubles } from '../api/rules.js'
import { nodeProcess } from '../base/builtin.js'
import { misuse } from '../base/errors.js'
import { nameOf } from '../misses/tell.js'
import { isEnvironment } from '../objects/environment.js'
import { rulesOf, type Respond, type Rule } from '../rules/rule.js'
import { watchesOf } from '../rules/watch.js'
import { remotes } from '../scope/links.js'
import type { Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import { CannotCross, encode, NeedsWaiting } from '../wire/encode.js'
import { cannotCross } from '../wire/laters.js'
import type { Journal } from '../wire/lines.js'
import { ORDERS_HOLD_MS, type Order, type Place, type Plan, type RuleOrder } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import { placeOf, placeOfMember } from './targets.js'

/** The place of a variable or of the date, whose mocks cross with no remote target. */
export function crossesAlong({ target, key, answer }: Rule): Place | undefined {
  if (typeof key !== 'string' || remotes.has(target)) return undefined
  if (isEnvironment(target)) return ['globalThis', 'process', 'env', key]
  if (target === nodeProcess && key === 'env') return ['globalThis', 'process', 'env']
  if (answer.shape?.kind === 'date') return key === 'Date' ? ['globalThis', key] : ['globalThis', 'Date', key]
  return undefined
}

/** A double is never meant for another process. */
export const staysHere = (target: object): boolean => !remotes.has(target) && !doubles.has(target)

export function placeOfRule(rule: Rule): Place | undefined {
  if (!remotes.has(rule.target)) return crossesAlong(rule)
  return rule.answer.shape?.kind === 'cover' ? placeOf(rule.target) : placeOfMember(rule.target, rule.key)
}

export function requireCrossable({ key, answer }: Rule): void {
  try {
    if (typeof key === 'symbol') throw new CannotCross('the name is a symbol')
    planOf(answer)
  } catch (error) {
    if (!(error instanceof CannotCross)) throw error
    throw misuse(`the mock of the remote ${nameOf(undefined, key)} is refused: ${cannotCross(error.message)}`)
  }
}

function planOf({ shape }: Respond): Plan {
  if (!shape || shape.kind === 'function') return { kind: 'ask', isAsync: shape?.isAsync ?? false }
  if (shape.kind === 'date') return { kind: 'date' }
  if (shape.kind === 'cover') return shape
  if ('steps' in shape) return { kind: shape.kind, steps: shape.steps.map(planOf) }
  // `returns(promise)` and a `Response` can be read only in time.
  if (Object.prototype.toString.call(shape.value) === '[object Promise]') return { kind: 'ask', isAsync: true }
  try {
    const path =
      shape.kind === 'rejects' || shape.kind === 'throws' ? 'error' : shape.kind === 'passthrough' ? 'args' : 'answer'
    return { kind: shape.kind, value: encode(shape.value, { path, bodies: 'all' }) }
  } catch (error) {
    if (error instanceof NeedsWaiting) return { kind: 'ask', isAsync: shape.kind === 'resolves' }
    throw error
  }
}

function argsOf({ accepts }: Rule): RuleOrder['args'] {
  try {
    return accepts?.filter?.args && encode(accepts.filter.args, { path: 'args', isPattern: true })
  } catch (error) {
    if (error instanceof CannotCross) return 'ask'
    throw error
  }
}

const asks = (plan: Plan): boolean => plan.kind === 'ask' || ('steps' in plan && plan.steps.some(asks))

const chainOf = (scope: Scope): Scope[] => [...(scope.parent ? chainOf(scope.parent) : []), scope]

export class Orders {
  /** Every rule that has been sent, dropped or not, since a report may still speak of it. */
  readonly rules = new Map<number, Rule>()
  /** For each place, how many orders there were once it was watched. */
  readonly watchedSince = new Map<string, number>()
  private inForce = new Set<Rule>()
  /** The latest order on each subject. */
  private readonly said = new Map<string, string>()
  private count = 0

  constructor(
    private readonly scope: Scope,
    private readonly journal: Journal,
    private readonly roots: () => string[],
  ) {}

  /** `openDesk` is called before a rule is sent that agents must ask about. */
  publish(openDesk: () => void): void {
    const { scope } = this
    const chain = chainOf(scope)
    const orders: Order[] = []
    const say = (subject: string, order: Order) => {
      const text = JSON.stringify(order)
      if (this.said.get(subject) !== text && this.said.set(subject, text)) orders.push(order)
    }
    const { maxCalls, maxCopied, remoteTimeout, scopeOrigins } = settingsOf(scope)
    const finite = (limit: number) => Math.min(limit, 2 ** 31 - 1)
    say('open', { kind: 'open', scopes: chain.map(({ name }) => name), roots: this.roots() })
    say('settings', {
      kind: 'settings',
      maxCalls: finite(maxCalls),
      maxCopied: finite(maxCopied),
      timeout: finite(remoteTimeout),
      origins: scopeOrigins.map((url) => new URL(url).origin),
    })
    const now = new Set<Rule>()
    for (const [depth, owner] of chain.entries()) {
      for (const rule of rulesOf(owner)) {
        const { target, key, answer, isHarmless, isLastResort } = rule
        const [number, isSent] = [rule.number as number, this.inForce.has(rule)]
        if (answer.shape?.kind === 'date')
          say(`date ${number}`, { kind: 'date', rule: number, now: answer.shape.now(scope) })
        const order = isSent ? undefined : this.toOrder(rule, depth)
        if (isSent || order) now.add(rule)
        else if (!isHarmless && !isLastResort && typeof key === 'string' && staysHere(target))
          say(`local ${key}`, { kind: 'local', key })
        if (!order) continue
        if (order.args === 'ask' || asks(order.plan)) openDesk()
        orders.push(order)
      }
      for (const { target, key } of watchesOf(owner)) {
        const place = remotes.has(target) && key !== '' ? placeOfMember(target, key) : undefined
        if (place && !this.watchedSince.has(keyOfPlace(place)))
          this.watchedSince.set(keyOfPlace(place), this.count + orders.push({ kind: 'watch', place }))
      }
    }
    for (const rule of this.inForce) if (!now.has(rule)) orders.push({ kind: 'drop', rule: rule.number as number })
    this.inForce = now
    this.append(orders)
  }

  private toOrder(rule: Rule, depth: number): RuleOrder | undefined {
    const place = placeOfRule(rule)
    if (!place) return undefined
    const { number, maxTurns, expectation, accepts, answer } = rule
    this.rules.set(number as number, rule)
    return {
      kind: 'rule',
      rule: number as number,
      depth,
      place,
      plan: planOf(answer),
      maxTurns: maxTurns === Infinity ? undefined : maxTurns,
      count: expectation?.count,
      arity: accepts?.filter?.arity,
      args: argsOf(rule),
    }
  }

  end(): void {
    this.append([{ kind: 'end' }])
  }

  private append(orders: Order[]): void {
    this.journal.append(orders)
    // Before the first, nobody has the token.
    if (this.count > 0 && orders.length > 0)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ORDERS_HOLD_MS)
    this.count += orders.length
  }
}
