/** The `args` and `arity` options. */
import type { CallRecord } from '../history/history.js'
import { misuse, type Entry } from '../base/errors.js'
import { isEqual } from './equality.js'
import { capturing } from './matchers.js'
import { examine } from './originals.js'

export interface Filter {
  readonly args: readonly unknown[] | undefined
  readonly arity: number | undefined
}

export function readFilter({ args, arity }: { args?: unknown; arity?: unknown }, entry: Entry): Filter {
  if (args !== undefined && !Array.isArray(args)) {
    throw misuse(`${entry.name}(): \`args\` must be an array with one item per argument, such as { args: [1] }.`, entry)
  }
  if (arity !== undefined && !(Number.isInteger(arity) && (arity as number) >= 0)) {
    throw misuse(`${entry.name}(): \`arity\` is a number of arguments, so it must be a whole number, 0 or more.`, entry)
  }
  if (args && arity !== undefined && arity !== args.length) {
    throw misuse(
      `${entry.name}(): \`arity\` is ${arity as number} but \`args\` lists ${args.length}, so no call could match. ` +
        'Drop `arity`, and write _ for each argument that does not matter.',
      entry,
    )
  }
  return { args, arity: args?.length ?? (arity as number | undefined) }
}

export function accepts(filter: Filter, args: unknown[], callId: number, uncopied?: Set<unknown>): boolean {
  if (filter.arity !== undefined && filter.arity !== args.length) return false
  const expected = filter.args
  return (
    !expected || capturing(callId, () => expected.every((pattern, index) => isEqual(pattern, args[index], uncopied)))
  )
}

export function matchesCall(filter: Filter, call: CallRecord): boolean {
  return accepts(filter, call.args, call.id, filter.args && examine(call))
}
