/** The other process has called what a test very likely meant, but did not name. */
import { asTool } from '../base/slots.js'
import { isCallable } from '../objects/components.js'
import { peek } from '../objects/members.js'
import type { Rule } from '../rules/rule.js'
import type { Scope } from '../scope/scope.js'
import type { Place } from '../wire/messages.js'
import { node } from '../wire/node.js'
import { isFile, isPackage, rootOf } from '../wire/places.js'
import { factsOf } from './facts.js'

const callsNamed = (scope: Scope, key: PropertyKey) => [...(factsOf.of(scope).called.get(String(key))?.values() ?? [])]

function packageNameOf(file: string): string | undefined {
  try {
    const text = asTool(() =>
      node('node:fs').readFileSync(node('node:path').join(rootOf(file), 'package.json'), 'utf8'),
    )
    return (JSON.parse(text) as { name?: string }).name
  } catch {
    return undefined
  }
}

/** The test names the source of a workspace's package, and the program imports its build. */
export function findBuiltTwin(scope: Scope, [id, ...names]: Place): string | undefined {
  const calls = isFile(id) ? callsNamed(scope, names.at(-1) as string).filter(({ place }) => place[0] !== id) : []
  const name = calls.length > 0 ? packageNameOf(id) : undefined
  const stem = (file: string) => node('node:path').parse(file).name
  const isBuildOf = (other: string) =>
    isPackage(other)
      ? `${other}/`.startsWith(`${name}/`)
      : /\.[cm]?js$/.test(other) && /\.[cm]?tsx?$/.test(id) && stem(other) === stem(id) && rootOf(other) === rootOf(id)
  const twin = calls.find(({ place: [other, ...theirs] }) => theirs.join() === names.join() && isBuildOf(other))
  return (
    twin &&
    `the real one ran at ${twin.at}, which imports it from a build of that file. Write remote(${JSON.stringify(twin.place[0])}).`
  )
}

const USE_REMOTE = 'Name the target with remote().'

/** For a claim about a target that is not remote. */
export function findCallThere(scope: Scope, key: PropertyKey): string | undefined {
  const [call] = callsNamed(scope, key)
  return call && `it looked only in its own process, and the other called one at ${call.at}. ${USE_REMOTE}`
}

/** For an unused mock of such a target. Reads are not reported, so for a test's own mock of a value the token must do. */
export function findUseThere(scope: Scope, { target, key, isHarmless, isLastResort }: Rule): string | undefined {
  const { ranThere, hasBuild } = factsOf.of(scope)
  const at = ranThere.get(key as string)
  if (isHarmless || isLastResort) return undefined
  if (at) return `a real one ran in the other, at ${at}. ${USE_REMOTE}`
  const isValue = scope.kind !== 'suite' && hasBuild && !isCallable(peek(target, key))
  return isValue
    ? `nothing there read it. If it is meant for the other process, name the target with remote().`
    : undefined
}
