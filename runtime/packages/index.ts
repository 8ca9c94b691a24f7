/** The entry point behind the `packages` option. Not for use by hand. Importing it fills the usual slots. */
import { callers } from './callers.js'
import { fillUsualSlots, turnOn } from './option.js'

export const configure = turnOn

/** A runner may put things of its own in the slots before each test file, so it calls this again. */
export function fill(): void {
  turnOn(callers.except)
  fillUsualSlots()
}

fill()
