/** Promises whose outcomes come in later messages. */
import { misuse } from '../base/errors.js'
import { CannotCross, encode, type Encoding } from './encode.js'
import type { Settled } from './messages.js'

export const CROSSES =
  'Only data crosses between processes: what structured clone takes, errors, and the types of fetch.'

export const cannotCross = (reason: string): string => `${reason}, which cannot cross. ${CROSSES}`

/** Returns the value, or throws. */
type Outcome = () => unknown

/** The receiving side. */
export class Laters {
  private readonly waiting = new Map<string, (outcome: Outcome) => void>()
  /** A body comes by the journal, and may overtake the question on the socket that it belongs to. */
  private readonly early = new Map<string, Outcome>()

  get size(): number {
    return this.waiting.size
  }

  expect(id: string): Promise<unknown> {
    const promise = new Promise<Outcome>((resolve) => {
      const outcome = this.early.get(id)
      if (outcome && this.early.delete(id)) resolve(outcome)
      else this.waiting.set(id, resolve)
    }).then((outcome) => outcome())
    // Nobody need look at a body or a recorded result.
    promise.catch(() => {})
    return promise
  }

  settle(id: string, outcome: Outcome): void {
    this.waiting.get(id)?.(outcome)
    if (!this.waiting.delete(id)) this.early.set(id, outcome)
  }

  rejectAll(error: () => Error): void {
    for (const id of this.waiting.keys())
      this.settle(id, () => {
        throw error()
      })
  }
}

export function outcomeOf({ isError }: Pick<Settled, 'isError'>, value: unknown): unknown {
  if (isError) throw value
  return value
}

/** The sending side. A value that cannot cross becomes an error, which `onRefusal` hears of. */
export function toSettled(
  id: string,
  isError: boolean,
  value: unknown,
  encoding: Encoding,
  onRefusal?: (text: string) => void,
): Settled {
  try {
    if (isError && value instanceof CannotCross) throw value
    // An error must arrive, whatever else hangs on it.
    return { kind: 'settled', id, isError, value: encode(value, isError ? { ...encoding, isLenient: true } : encoding) }
  } catch (error) {
    const text =
      error instanceof CannotCross ? cannotCross(error.message) : `${encoding.path} could not be read: ${String(error)}`
    onRefusal?.(text)
    return { kind: 'settled', id, isError: true, value: encode(misuse(text), encoding) }
  }
}
