import { compileFunction } from 'node:vm'

type Callable = (...args: unknown[]) => unknown

/**
 * Calls `fn` as if from the line that called `wrapper`. node:test reports each test at the line that declared it, and
 * finds that line by looking one frame up.
 */
export function callFromCaller(wrapper: Callable, fn: Callable, args: unknown[]): unknown {
  const caller = callSiteOf(wrapper)
  const filename = caller?.getFileName()
  if (!caller || !filename) return fn(...args)
  const prefix = 'return '
  const trampoline = compileFunction(`${prefix}fn(...args)`, ['fn', 'args'], {
    filename,
    lineOffset: (caller.getLineNumber() ?? 1) - 1,
    columnOffset: (caller.getColumnNumber() ?? 1) - 1 - prefix.length,
  }) as (fn: Callable, args: unknown[]) => unknown
  return trampoline(fn, args)
}

function callSiteOf(wrapper: Callable): NodeJS.CallSite | undefined {
  const before = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace')
  const holder: { stack?: NodeJS.CallSite[] } = {}
  try {
    Error.prepareStackTrace = (_, sites) => sites
    Error.captureStackTrace(holder, wrapper)
    return holder.stack?.[0]
  } finally {
    if (before) Object.defineProperty(Error, 'prepareStackTrace', before)
    else Reflect.deleteProperty(Error, 'prepareStackTrace')
  }
}
