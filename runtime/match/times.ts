/** The `times` option of assertions and expectations. */
import { misuse, type Entry } from '../base/errors.js'
import { plural } from '../base/text.js'

export interface Count {
  readonly max: number
  /** As it reads after "expected": `at least 2 times`. */
  readonly text: string
  allows(calls: number): boolean
}

const FORMS = 'a whole number, { atLeast }, { atMost }, both of those, or { oneOf: [3, 5] }'

export function readTimes(times: unknown, entry: Entry): Count {
  const refuse = (why: string) => misuse(`${entry.name}(): ${why}`, entry)
  const whole = (value: unknown, name: string): number => {
    if (Number.isInteger(value) && (value as number) >= 0) return value as number
    throw refuse(`\`${name}\` is ${String(value)}, but a count of calls must be a whole number, 0 or more.`)
  }
  if (typeof times === 'number') return range(whole(times, 'times'), times)
  const keys = typeof times === 'object' && times !== null ? Object.keys(times) : []
  const { atLeast, atMost, oneOf } = (times ?? {}) as Record<string, unknown>
  if (keys.length === 1 && Array.isArray(oneOf)) {
    if (oneOf.length === 0) throw refuse('`oneOf` is empty, so no count could match. List the counts that are right.')
    const counts = oneOf.map((count) => whole(count, 'oneOf'))
    return { max: Math.max(...counts), text: `${counts.join(' or ')} times`, allows: (calls) => counts.includes(calls) }
  }
  if ((atLeast === undefined && atMost === undefined) || keys.some((key) => key !== 'atLeast' && key !== 'atMost')) {
    throw refuse(`\`times\` must be ${FORMS}.`)
  }
  const min = atLeast === undefined ? 0 : whole(atLeast, 'atLeast')
  const max = atMost === undefined ? Infinity : whole(atMost, 'atMost')
  if (min > max) throw refuse(`\`atLeast\` (${min}) is above \`atMost\` (${max}), so no count could match. Swap them.`)
  return range(min, max)
}

export function range(min: number, max: number): Count {
  return { max, text: describeRange(min, max), allows: (calls) => calls >= min && calls <= max }
}

function describeRange(min: number, max: number): string {
  if (min === max) return plural(min, 'time')
  if (max === Infinity) return `at least ${plural(min, 'time')}`
  return min === 0 ? `at most ${plural(max, 'time')}` : `${min} to ${max} times`
}
