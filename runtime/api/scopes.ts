import { misuse, type Entry } from '../base/errors.js'
import { shared } from '../base/store.js'
import { printLine } from '../misses/tell.js'
import { formatInline } from '../report/format.js'
import { currentScope, runIn } from '../scope/current.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import { testOf, type Scope } from '../scope/scope.js'
import { requireScope } from './arguments.js'

const tokens = shared('tokens', () => new Map<string, Scope>())

function requireCallback(fn: unknown, entry: Entry): void {
  if (typeof fn !== 'function')
    throw misuse(`${entry.name}() needs a function to run, but got ${formatInline(fn)}.`, entry)
}

/**
 * Runs `fn` now in a child scope, which inherits mocks, has its own history, and ends when `fn` does. Needs no runner.
 *
 * @example
 * const total = await isolated(async () => {
 *   mock(Prices, 'of', 100)
 *   return checkout(cart)
 * })
 */
export function isolated<Result>(fn: () => Result): Result {
  requireCallback(fn, isolated)
  const parent = currentScope() && requireScope(isolated)
  const owner = testOf(parent) ?? parent
  const scope = openScope(
    'block',
    `an isolated() block${owner && owner.kind !== 'block' ? ` of ${owner.name}` : ''}`,
    parent,
  )
  const succeed = <Value>(value: Value): Value => {
    const error = endScope(scope)
    if (error) throw error
    return value
  }
  // The block's own error explains more than the unmet expectations that follow from it.
  const fail = (error: unknown): never => {
    endScope(scope, printLine)
    throw error
  }
  let result: Result
  try {
    result = runIn(scope, () => {
      const value = fn()
      // Inside the scope, because a lazy thenable starts its work when `then` is called.
      return (isThenable(value) ? new Promise((resolve, reject) => void value.then(resolve, reject)) : value) as Result
    })
  } catch (error) {
    return fail(error)
  }
  return isThenable(result) ? (result.then(succeed, fail) as Result) : succeed(result)
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/**
 * Ties a callback to this scope, whoever calls it.
 *
 * @example
 * bus.on('order', bind(handleOrder))
 */
export function bind<F extends (...args: never[]) => unknown>(fn: F): F {
  requireCallback(fn, bind)
  const scope = requireScope(bind)
  return new Proxy(fn, { apply: (_, thisArg, args) => runIn(scope, () => Reflect.apply(fn, thisArg, args) as unknown) })
}

/**
 * A string that stands for this scope while it is open, to send along in a header or a job. See `enterScope`.
 *
 * @example
 * await fetch(url, { headers: { 'x-test-scope': scopeToken() } })
 */
export function scopeToken(): string {
  const scope = requireScope(scopeToken)
  for (const [token, owner] of tokens) if (owner === scope) return token
  const name = scope.name.replace(/[^a-zA-Z0-9]+/g, '-').slice(0, 60)
  const random = Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join('')
  const token = `${name.replace(/-$/, '')}.${random}`
  tokens.set(token, scope)
  scope.finalizers.push(() => tokens.delete(token))
  return token
}

/**
 * Runs `fn` in the scope that `token` stands for, and returns its result. The token must come from the same process.
 *
 * @example
 * createServer((request, response) => enterScope(String(request.headers['x-test-scope']), () => app(request, response)))
 */
export function enterScope<Result>(token: string, fn: () => Result): Result {
  requireCallback(fn, enterScope)
  const scope = tokens.get(token)
  if (scope) return runIn(scope, fn)
  throw misuse(
    typeof token === 'string' && token.includes('.')
      ? `enterScope(): the token ${JSON.stringify(token.slice(0, 100))} is stale: its test has finished, or runs in another process or worker. ` +
          'Await the work before the test ends, and take a new scopeToken() in each test.'
      : `enterScope(): ${formatInline(token)} is not a token. Send the result of scopeToken() along, and skip enterScope() when none came.`,
    enterScope,
  )
}

/**
 * Makes this test own the calls of work that earlier tests started, such as a pool or a singleton's timer.
 * Not for concurrent tests.
 *
 * @example
 * share()
 * mock(Mailer, 'send', resolves())
 * await pool.run(job)
 */
export function share(): void {
  const test = testOf(requireScope(share))
  if (!test) throw misuse('share() belongs in a test or its beforeEach, not in beforeAll or outside a runner.', share)
  if (test.concurrent) {
    throw misuse(
      `share() cannot be used in ${test.name}: it is concurrent, so it would take other tests' calls. ` +
        'Run it sequentially, or hand its scope over with bind() or scopeToken().',
      share,
    )
  }
  test.shares = true
}
