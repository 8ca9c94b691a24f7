/** `NODE_DEBUG=ts-mockable`: a line for each marked call of a function that some open scope has mocked. */
import { builtin } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { escapeControls } from '../base/text.js'
import { nameOf } from '../misses/tell.js'
import type { Use } from '../objects/identity.js'
import type { StandIn } from '../rules/global-mock.js'
import { findRule, isInForce, rulesFor, type Rule } from '../rules/rule.js'
import { watchedAs } from '../rules/watch.js'
import { switchCache } from '../scope/cache.js'
import { onScopeChange } from '../scope/lifecycle.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'

type Traced = Use & { readonly standIns?: readonly StandIn[] }

const log = builtin('node:util')?.debuglog('ts-mockable')

/** Absent unless asked for. `scope` owns the call, and `rule` answers it. */
export const trace = log?.enabled ? start(log) : undefined

function start(print: (format: string, line: string) => void) {
  const open = shared('open scopes', () => new Set<Scope>())
  onScopeChange('trace', (scope) => (scope.ended ? open.delete(scope) : open.add(scope)))
  switchCache(false)
  return (scope: Scope | undefined, call: Traced, rule?: Rule): void => {
    const named = (owner: Scope | undefined) => ({ ...call, key: (call.auto && watchedAs(owner, call)) || call.key })
    const setters = [...open].filter((owner) => findRule(owner, named(owner), (each) => isInForce(owner, each)))
    if (setters.length === 0 && !rule) return
    const origin = currentScope()
    const caller = origin ? `${origin.name}${origin.ended ? ', which has finished' : ''}` : 'no test'
    const setter = rule && setters.find((owner) => isInForce(owner, rule))
    const outcome = rule
      ? `answered by ${rule.expectation || !setter ? 'an expectation' : 'a mock'}${setter ? ` of ${setter.name}` : ''}`
      : `${call.standIns?.length ? 'a global mock' : 'the real one'} ran, since ${whyNot(rulesFor(scope, named(scope)), setters)}`
    print('%s', escapeControls(`${call.site.at} ${nameOf(call.site.label, call.key)} in ${caller}: ${outcome}`))
  }
}

function whyNot(inReach: Rule[], setters: Scope[]): string {
  if (inReach.length === 0) return `it is mocked only in ${setters.map(({ name }) => name).join(', ')}`
  const reasons = [
    inReach.some(({ accepts }) => accepts) && 'want other arguments',
    inReach.some(({ maxTurns }) => maxTurns !== Infinity) && 'have used up their `times`',
  ]
  return `its mocks here ${reasons.filter(Boolean).join(' or ')}`
}
