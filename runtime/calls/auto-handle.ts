/**
 * What the code of an auto-marked file calls. Each operation takes a value and the number of a site, and hands the value
 * back at once when the site is quiet. They are tiny closures on a prototype, which V8 takes for constants and inlines.
 */
import { outOfLine } from '../base/invoke.js'
import type { Operation } from '../protocol.js'
import { isObject } from '../objects/members.js'
import { routeCall } from './auto-calls.js'
import type { AutoFile } from './auto-file.js'
import { boundMethod, held, holderFor } from './auto-methods.js'
import { noteContents, routeArgument, routeRead, routeTag } from './auto-values.js'
import { createGate, type Gate } from './gate.js'

export function createHandle(file: AutoFile): object {
  const { quiet } = file
  // Frozen, so that V8 knows which gate a site has.
  const gates = Object.freeze(
    file.rows.map((row, index) => (row.call && !row.unrecorded ? createGate(file, index) : undefined)),
  )
  const askRead = outOfLine((value: unknown, index: number) => routeRead(file.state(index), value))
  const askCallee = outOfLine((fn: unknown, index: number) => routeCall(file.state(index), fn))
  const askOn = outOfLine((holder: unknown, fn: unknown, index: number) => holderFor(file.state(index), holder, fn))
  const askPass = outOfLine((fn: object, index: number) => routeArgument(file.state(index), fn, file.receiverOf(index)))
  const askTag = outOfLine((tag: unknown, index: number) => routeTag(file.state(index), tag))
  const passFunction = (fn: object, index: number) => (quiet[index] === fn ? fn : askPass(fn, index))

  const operations = {
    /** `read(limit, 0)`, `read(Config, 1).server.port` */
    read: (value: unknown, index: number) => (quiet[index] === true ? value : askRead(value, index)),

    /** `callee(send, 0)(to)` */
    callee: (fn: unknown, index: number) => (quiet[index] === fn ? fn : askCallee(fn, index)),

    /** `imported(send, 0)(to)`, `imported(Mailer.send, 1, Mailer)(to)` */
    imported: (fn: unknown, index: number, module?: object) => (gates[index] as Gate).give(fn, module),

    /** `on(t = store, t.read, 0).read(key)`. The call stays a method call, which the engine knows how to make fast. */
    on: (holder: unknown, fn: unknown, index: number) => (quiet[index] === fn ? holder : askOn(holder, fn, index)),

    /** `bound(t = store, t[k = name], 0, k)(key)`, for a method that cannot be read by its name. */
    bound: (holder: unknown, fn: unknown, index: number, computed?: unknown) =>
      boundMethod(file.state(index), holder, fn, computed),

    held,

    /** `ids.map(pass(remove, 0))` */
    pass: (value: unknown, index: number) => (typeof value === 'function' ? passFunction(value, index) : value),

    /** As `pass`, for a name that the file has given to an object or an array. */
    passAll(value: unknown, index: number) {
      if (isObject(value) && quiet[index] !== value) noteContents(file.state(index), value, file.receiverOf(index))
      return value
    },

    /** `[T = tag(Child, 0), <T />][1]` */
    tag: (tag: unknown, index: number) => (quiet[index] === tag ? tag : askTag(tag, index)),
  } satisfies Record<Operation, unknown>
  return Object.create(operations) as object
}
