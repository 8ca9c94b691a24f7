/** What a call of an import goes through. It is made so that V8 can compile a hot, quiet one to next to nothing. */
import { outOfLine } from '../base/invoke.js'
import { untilChange } from '../scope/changes.js'
import { routeCall } from './auto-calls.js'
import type { AutoFile } from './auto-file.js'
import { bind } from './with-this.js'

/** Compiling a caller again costs about as much as this many calls through a closed gate. */
const HOT = 20_000

/** Reading past its end is a check to V8, where a condition would be a branch, which keeps it from optimising the loop. */
const ONE_CELL = new Uint8Array(1)

/** Returns the function that the site is to call. */
type Give = (fn: unknown, module: object | undefined) => unknown

export interface Gate {
  readonly give: Give
  readonly file: AutoFile
  readonly index: number
  fn: unknown
  /** `fn`, with its module for `this`. */
  direct: unknown
  quietCalls: number
}

const closed = {
  give: outOfLine(function (this: Gate, fn: unknown, module: object | undefined): unknown {
    const state = this.file.state(this.index)
    const routed = state.isQuietFor(fn) ? fn : routeCall(state, fn, module)
    if (routed !== fn) return routed
    if (this.fn !== fn) this.direct = module && typeof fn === 'function' ? bind(fn, module) : fn
    this.fn = fn
    this.quietCalls = state.isQuietFor(fn) ? this.quietCalls + 1 : 0
    if (this.quietCalls === HOT) open(this)
    return this.direct
  }),
}

export function createGate(file: AutoFile, index: number): Gate {
  return Object.assign(Object.create(closed) as typeof closed, {
    file,
    index,
    fn: undefined,
    direct: undefined,
    quietCalls: 0,
  })
}

/** V8 takes what lies on a prototype for a constant, and compiles the caller again when the prototype is swapped. */
function open(gate: Gate): void {
  const { fn, direct } = gate
  const close = () => {
    gate.quietCalls = 0
    return Object.setPrototypeOf(gate, closed) as Gate
  }
  const give: Give = (given, module) => (ONE_CELL[+(given !== fn)] === undefined ? close().give(given, module) : direct)
  Object.setPrototypeOf(gate, { give })
  untilChange({ forget: close })
}
