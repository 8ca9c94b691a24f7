/** The variables that a framework copies as it starts, or writes into its build. */
import { slots } from '../base/slots.js'
import { noteCopy } from '../objects/environment.js'
import { isObject } from '../objects/members.js'
import type { Origin } from '../protocol.js'
import type { Place, Report } from '../wire/messages.js'
import { isNext } from './next.js'

/** What has been read from one of SvelteKit's modules of constants, and from which. */
const constants = new Map<string | undefined, string>()

/** A site has met its target. */
export function noteVariables([specifier, name]: Origin, target: unknown): void {
  if (/^\$(env\/static|app\/env)\//.test(specifier)) constants.set(name, specifier)
  else if (specifier.startsWith('$env/dynamic/') && name === 'env' && isObject(target)) noteCopy(target, process.env)
}

const WRAP = 'Read it in a function of your own, and mock that.'

function whyOutOfReach(name: string): string | undefined {
  if (constants.has(name)) return `it is a constant of ${constants.get(name)}. ${WRAP}`
  if (!isNext()) return undefined
  if (name.startsWith('NEXT_PUBLIC_')) return `Next.js writes such a variable into the build. ${WRAP}`
  if (slots.isOn || !process.env.TURBOPACK) return undefined
  return 'under Turbopack, `auto` cannot mark a read of `process.env`. Set `packages: true` in the test build.'
}

/** `places` are those that the test has mocked. */
export function doubtVariables(places: readonly Place[]): (Report & { text: string })[] {
  return places.flatMap((place) => {
    const name = place.length === 4 && place.slice(0, 3).join('.') === 'globalThis.process.env' && place[3]
    const text = name && whyOutOfReach(name)
    return text ? [{ kind: 'doubt', place, text: `${name} is out of reach: ${text}` }] : []
  })
}
