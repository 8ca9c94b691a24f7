import { builtin } from './builtin.js'

/** A function of the public API. Stacks start at its caller. */
export type Entry = (...args: never[]) => unknown

/** The library was used or set up wrongly. The message must say the fix. */
export function misuse(message: string, entry?: Entry): Error {
  const error = new Error(`ts-mockable: ${message}`)
  Error.captureStackTrace?.(error, entry ?? misuse)
  return error
}

/** Where a test called `entry`, for a failure that is only found later. */
export function callerOf(entry: Entry): Error {
  const caller = new Error()
  Error.captureStackTrace?.(caller, entry)
  return caller
}

/** The code under test did not do what the test said. */
export function failure(message: string, caller: Error): Error {
  const NodeAssertionError = builtin('node:assert')?.AssertionError
  const error = NodeAssertionError
    ? new NodeAssertionError({ message, operator: 'fail' })
    : Object.assign(new Error(message), { name: 'AssertionError' })
  // Runners would print these as an empty diff.
  for (const key of ['actual', 'expected']) Reflect.deleteProperty(error, key)
  error.stack = `AssertionError: ${message}\n${caller.stack?.replace(/^Error:? ?\n/, '') ?? ''}`
  return error
}

/** A copy of what was thrown, with a note after its message. The error itself may be one that other tests throw too. */
export function withNote(thrown: unknown, note: string): Error {
  const error = (typeof thrown === 'object' && thrown ? thrown : { message: String(thrown) }) as Partial<Error>
  const { name = 'Error', message = '', stack = `${name}: ${message}` } = error
  const noted = `${message}\n\n${note}`
  const copy = Object.assign(new Error(noted, 'cause' in error ? { cause: error.cause } : {}), error)
  // Otherwise Jest rebuilds an assertion's message from its values.
  if ('generatedMessage' in copy) copy.generatedMessage = false
  return Object.assign(Object.defineProperty(copy, 'name', { value: name, writable: true, configurable: true }), {
    message: noted,
    stack: message && stack.includes(message) ? stack.replace(message, () => noted) : `${stack}\n\n${note}`,
  })
}

export function combine(failures: Error[]): Error | undefined {
  if (failures.length < 2) return failures[0]
  return new AggregateError(failures, failures.map((failure) => failure.message).join('\n\n'))
}
