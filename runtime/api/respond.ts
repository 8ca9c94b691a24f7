/** Turns whatever a test gives as an answer into the one thing a rule holds. */
import type { Callable } from '../base/invoke.js'
import { runImplementation } from '../rules/implementation.js'
import { shaped, type Request, type Respond, type Shape } from '../rules/rule.js'
import { perScope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import { bodyOf, isWrappedComponent } from '../objects/components.js'
import type { Member } from '../objects/identity.js'
import { isObject } from '../objects/members.js'
import type { Answer } from '../types/api.js'

const RESPOND = Symbol.for('ts-mockable/answer')

export function answer<Result, Args = never>(shape: Shape, respond: Respond): Answer<Result, Args> {
  return Object.freeze({ [RESPOND]: shaped(shape, respond) }) as unknown as Answer<Result, Args>
}

function responderIn(value: unknown): Respond | undefined {
  // An own property, because a double that makes up members on demand has every other kind.
  return typeof value === 'object' && value !== null && Object.hasOwn(value, RESPOND)
    ? (value as { [RESPOND]: Respond })[RESPOND]
    : undefined
}

export const isAnswer = (value: unknown): boolean => responderIn(value) !== undefined

/** `owner` is the `this` for an implementation that belongs to an object, as a fake's do. */
export function toRespond(given: unknown, owner?: object): Respond {
  if (isWrappedComponent(given)) {
    const render = toRespond(bodyOf(given), owner)
    return (request, turn) =>
      request.isRead || !isWrappedComponent(request.member.value) ? given : render(request, turn)
  }
  if (typeof given !== 'function') return responderIn(given) ?? shaped({ kind: 'returns', value: given }, () => given)
  const isAsync = Object.prototype.toString.call(given) === '[object AsyncFunction]'
  return shaped({ kind: 'function', isAsync }, (request) => {
    if (request.isRead) return given
    const result = run(given as Callable, request, owner ?? request.thisArg)
    if (isAsync) return watchOwnPromise(result as Promise<unknown>, request)
    if (!isObject(result)) return result
    if (Object.prototype.toString.call(result) === '[object Promise]') noteOutcome(request, result)
    return resolveAnswer(result, request)
  })
}

function run(implementation: Callable, request: Request, thisArg: unknown): unknown {
  try {
    return runImplementation(implementation, request, thisArg)
  } catch (error) {
    noteOutcome(request)
    throw error
  }
}

/** Nobody else holds an async function's promise, so it can be followed without being noticed. */
function watchOwnPromise(promise: Promise<unknown>, request: Request): Promise<unknown> {
  return promise.then(
    (result) => resolveAnswer(result, request),
    (error: unknown) => {
      noteOutcome(request)
      throw error
    },
  )
}

function resolveAnswer(result: unknown, request: Request): unknown {
  const respond = responderIn(result)
  return respond ? respond(request, 0) : result
}

/** Functions whose implementation failed, or returned a promise that may. For `validate`. */
export const implementationOutcomes = perScope('outcomes', (): { member: Member; promise?: object }[] => [])

/** With no promise, notes a failure. With one, leaves it for `validate` to look at. */
function noteOutcome({ scope, member }: Request, promise?: object): void {
  if (scope.ended) return
  const outcomes = implementationOutcomes.of(scope)
  if (!promise || outcomes.length < settingsOf(scope).maxCalls) outcomes.push({ member, promise })
}
