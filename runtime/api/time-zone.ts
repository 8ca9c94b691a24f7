/** The engine reads `TZ` from the real environment, and has one time zone for the whole process. */
import { nodeProcess } from '../base/builtin.js'
import { misuse, type Entry } from '../base/errors.js'
import { isEnvironment } from '../objects/environment.js'
import { isObject, peek } from '../objects/members.js'

const AT_START = 'set TZ before the runner starts, on the command line or at the top of its config file'

/** Refuses a value for `target[key]` that gives `TZ` another value, alone or in a whole environment. */
export function requireSameZone(target: object, key: PropertyKey, value: unknown, entry: Entry): void {
  const env = nodeProcess?.env
  if (env && target === nodeProcess && key === 'env' && isObject(value) && 'TZ' in value)
    return requireSameZone(env, 'TZ', value.TZ, entry)
  if (key !== 'TZ' || !isEnvironment(target) || value === peek(target, key)) return
  throw misuse(
    `${entry.name}(): a scope cannot have a time zone of its own, so dates would ignore this TZ. Either ${AT_START}; ` +
      "or, in a test that is not concurrent, use replace(process.env, ['TZ'], zone), which works under node:test and " +
      "Vitest's forks.",
    entry,
  )
}

function zoneNamed(timeZone?: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone
  } catch {
    return timeZone
  }
}

/** Calls `assign`, which returns how to undo it. Jest and worker threads have only a copy of the environment. */
export function changeZone(zone: string, assign: () => () => void, entry: Entry): () => void {
  const before = zoneNamed()
  const undo = assign()
  if (zoneNamed() !== before || zoneNamed(zone) === before) return undo
  undo()
  throw misuse(
    `${entry.name}(): setting TZ did not change the time zone. Under Jest and in a worker thread, process.env is a ` +
      `copy that dates ignore. Instead, ${AT_START}; or, under Vitest, use pool: 'forks'.`,
    entry,
  )
}
