import { misuse, type Entry } from '../base/errors.js'
import { invoke } from '../base/invoke.js'
import { formatInline } from '../report/format.js'
import { shaped, type Request, type Rule } from '../rules/rule.js'
import { links } from '../scope/links.js'
import { isWithin, type Scope } from '../scope/scope.js'
import { rememberIfGlobal } from '../objects/globals.js'
import { timeFunctions } from '../time/functions.js'
import type { TimeCall } from '../time/promises.js'
import { Timeline } from '../time/timeline.js'
import { readOptions, requireScope } from './arguments.js'
import { install, restorable, type Restorable } from './rules.js'

/**
 * Options of `clock`.
 *
 * @example
 * clock({ now: '2026-03-01T12:00:00Z' })
 */
export interface ClockOptions {
  /** The date to start at. Default: the real one. */
  now?: Date | number | string
}

/**
 * The result of `clock`. Time stands still until the test moves it.
 *
 * @example
 * const time: Clock = clock()
 * await time.advance(1000)
 */
export interface Clock extends Restorable {
  /** What `Date.now()` gives the code under test. */
  readonly now: number
  /** Moves time on and fires what is due, in order, letting promises settle between. Rejects if a timer throws. */
  advance(milliseconds: number): Promise<void>
  /** Moves time on until no timer is left, other than intervals that are `unref`ed. Rejects if that never happens. */
  runAll(): Promise<void>
  /** Changes the date. No timer fires, and each has as long to wait as before. */
  set(when: Date | number | string): void
}

/**
 * A fake clock for this scope: marked uses of `Date`, `performance.now` and the timers answer to it, as do those in packages
 * with the option `packages`. The test file and the runner keep real time, and timers that are left when the scope ends
 * never fire.
 *
 * @example
 * const time = clock({ now: '2026-03-01' })
 * const result = retry(charge)
 * await time.advance(1500)
 */
export function clock(options?: ClockOptions): Clock {
  const owner = requireScope(clock)
  const { now = Date.now() } = readOptions(options, ['now'], clock)
  const timelineOf = timelines(owner, new Timeline(readTime(now, clock)))
  const group: Rule[] = []
  for (const [target, key, answer] of timeFunctions()) {
    rememberIfGlobal(target)
    const isImmediate = key === 'setImmediate' || key === 'yield'
    const isDate = key === 'Date' || target === Date
    group.push({
      target,
      key,
      accepts: undefined,
      maxTurns: Infinity,
      answer: shaped(isDate ? { kind: 'date', now: (scope) => timelineOf(scope).now } : undefined, (request) => {
        const call = toTimeCall(request, timelineOf(request.scope))
        // A package uses an immediate to yield, not to wait: Express would never answer a request that failed.
        return isImmediate && request.member.site.inPackage ? call.real() : answer(call)
      }),
      group,
      isHarmless: true,
      keepsIdentity: key === 'Date',
    })
  }
  const installed = group.map((rule) => [owner, install(owner, rule)] as const)

  const moved = () => links.changed?.(owner)
  function current(entry: Entry): Timeline {
    const scope = requireScope(entry)
    if (isWithin(scope, owner)) return timelineOf(scope)
    throw misuse(
      `${entry.name}(): this clock belongs to ${owner.name}, but was used in ${scope.name}. ` +
        'Call clock() in the test that moves it, and keep the result in a variable of that test.',
      entry,
    )
  }
  function advance(milliseconds: unknown): Promise<void> {
    if (typeof milliseconds === 'number' && milliseconds >= 0 && milliseconds < Infinity)
      return current(advance).advance(milliseconds).finally(moved)
    throw misuse(
      `advance() needs a number of milliseconds, 0 or more, but got ${formatInline(milliseconds)}. ` +
        'To go back in time, use set(); to fire every timer, runAll().',
      advance,
    )
  }
  const runAll = (): Promise<void> => current(runAll).runAll().finally(moved)
  function set(when: unknown): void {
    current(set).now = readTime(when, set)
    moved()
  }
  return {
    ...restorable(installed, () => timelineOf(owner).clearAll()),
    get now() {
      return (owner.ended ? timelineOf(owner) : current(clock)).now
    },
    advance,
    runAll,
    set,
  }
}

/** A test that inherits a clock gets a time of its own, as it does its own position in a `sequence`. */
function timelines(owner: Scope, first: Timeline): (scope: Scope) => Timeline {
  const known = new WeakMap([[owner, first]])
  return function timelineOf(scope): Timeline {
    if (!known.has(scope)) {
      const outer = timelineOf(scope.parent ?? owner)
      known.set(scope, scope.kind === 'block' ? outer : new Timeline(outer.now, outer.elapsed))
    }
    return known.get(scope) as Timeline
  }
}

export function toTimeCall({ scope, member, args, thisArg, newTarget }: Request, timeline: Timeline): TimeCall {
  return {
    timeline,
    args,
    isNew: newTarget !== undefined,
    set: (kind, delay, callback) => timeline.add(scope, member.site.at, kind, delay, callback),
    real: (given = args) => invoke(member.value, member.value, thisArg, given, newTarget),
  }
}

function readTime(when: unknown, entry: Entry): number {
  const isDate = Object.prototype.toString.call(when) === '[object Date]'
  const time = isDate || typeof when === 'number' || typeof when === 'string' ? new Date(when as Date).getTime() : NaN
  if (!Number.isNaN(time)) return time
  throw misuse(
    `${entry.name}(): ${formatInline(when)} is not a time. Give a Date, milliseconds since 1970, or text such as '2026-03-01T12:00:00Z'.`,
    entry,
  )
}
