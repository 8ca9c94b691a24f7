/** The two ways to hand a scope to another process. */
import { requireScope } from '../api/arguments.js'
import { misuse } from '../base/errors.js'
import type { Scope } from '../scope/scope.js'
import { COOKIE, HOME_VARIABLE, SCOPE_VARIABLE } from '../wire/folder.js'
import { node } from '../wire/node.js'
import { setHooks } from './hooks.js'
import { linksByScope, type Link } from './link.js'
import { judgeAtEnd } from './verdicts.js'

export function openLink(scope: Scope): Link {
  setHooks()
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) judgeAtEnd(owner)
  return linksByScope.of(scope)
}

/**
 * Headers that put an HTTP request in this test's scope, in a server that runs a test build with the agent. The token is
 * a cookie, so pass your own headers in rather than spread them over the result.
 *
 * @example
 * await fetch(url, { headers: scopeHeaders({ cookie: 'session=1' }) })
 */
export function scopeHeaders(headers: Readonly<Record<string, string>> = {}): Record<string, string> {
  const scope = requireScope(scopeHeaders)
  if (Object.prototype.toString.call(headers) !== '[object Object]')
    throw misuse('scopeHeaders() takes your own headers as a plain object, or nothing.', scopeHeaders)
  const isCookie = ([name]: [string, string]) => name.toLowerCase() === 'cookie'
  const given = Object.entries(headers)
  const cookies = [...given.filter(isCookie).map(([, value]) => value), `${COOKIE}=${openLink(scope).token}`]
  return { ...Object.fromEntries(given.filter((header) => !isCookie(header))), cookie: cookies.join('; ') }
}

/**
 * Variables that put a whole child process or worker thread in this test's scope, and load the agent there.
 *
 * @example
 * execFileSync('node', ['build-test/cli.js'], { env: { ...process.env, ...scopeEnv() } })
 */
export function scopeEnv(): Record<string, string> {
  const scope = requireScope(scopeEnv)
  const { token, folder } = openLink(scope)
  const agent = node('node:url')
    .fileURLToPath(import.meta.url)
    .replace(/(esm|cjs)([\\/])[^\\/]*$/, 'cjs$2agent.js')
  return {
    // By its path, since the process may start anywhere. Unlike `--import`, this reaches every kind of worker.
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require "${agent.replace(/["\\]/g, '\\$&')}"`.trim(),
    [SCOPE_VARIABLE]: token,
    [HOME_VARIABLE]: node('node:path').dirname(folder.path),
  }
}
