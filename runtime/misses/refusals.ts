/** Calls of what a double leaves out. Code that swallows a strict one's refusal makes its test pass for the wrong reason. */
import { misuse } from '../base/errors.js'
import { nearestOpen } from '../rules/late.js'
import type { Watch } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import { nameOf, relays, warn } from './tell.js'

const TEST_OR_ASSERTION =
  /[./](test|spec)\.[cm]?[jt]sx?:|__tests__|^node:(internal\/)?(assert|test_runner)|node_modules[\\/](@vitest|vitest|chai|@jest|jest-[\w-]+|expect)[\\/]/
const LIBRARY = /node_modules|^node:/
const OURS = /ts-mockable[\\/]dist/

/** As `path:line`, innermost first, without our own. */
const framesOf = ({ stack = '' }: Error): string[] =>
  [...stack.matchAll(/^\s*at (?:.*\()?(?:file:\/\/)?(.+:\d+):\d+\)?$/gm)]
    .map(([, at]) => at as string)
    .filter((at) => !OURS.test(at))

const callerOf = (error: Error): string | undefined => framesOf(error).find((frame) => !LIBRARY.test(frame))

/** The running code is a test or an assertion, rather than the code under test. */
function isTestRunning(): boolean {
  const frame = framesOf(new Error()).find((at) => TEST_OR_ASSERTION.test(at) || !LIBRARY.test(at))
  return frame === undefined || TEST_OR_ASSERTION.test(frame)
}

/** The real function is about to run, because someone else's fake does not have it. */
export function doubt(about: Watch, what: 'fake' | 'stub', at = callerOf(new Error())): void {
  const scope = nearestOpen(currentScope())
  if (!scope) return
  warn(
    scope,
    about,
    `${scope.name} has a loose ${what} that lacks ${nameOf(undefined, about.key)}, so the real one ran${at ? ` at ${at}` : ''}. ` +
      `Mock it; or give the ${what} \`strict: true\` to refuse such calls, or \`strict: false\` to allow them.`,
  )
}

export function refuse(about: Watch, what: 'fake' | 'stub', at?: string): never {
  const name = nameOf(undefined, about.key)
  const fix = `Add it to the ${what}, mock it, or drop \`strict\`.`
  const error = misuse(`${name} was called, but the strict ${what} leaves it out. ${fix}`)
  const scope = nearestOpen(currentScope())
  if (!scope) throw error
  const where = at ?? callerOf(error)
  const refused = `a strict ${what} refused a call of ${name}${where ? ` at ${where}` : ''} in ${scope.name}`
  // That test can never catch the error itself.
  if (relays.peek(scope)) warn(scope, about, `in the other process, ${refused}. ${fix}`)
  let { message } = error
  let isNoticed = false
  // A test that expects the refusal, or a runner that reports it, reads the message.
  Object.defineProperty(error, 'message', {
    configurable: true,
    set: (text: string) => (message = text),
    get() {
      isNoticed ||= isTestRunning()
      return message
    },
  })
  scope.finalizers.push(() => {
    if (!isNoticed) warn(scope, about, `${refused}, and the error was caught. ${fix}`)
  })
  throw error
}
