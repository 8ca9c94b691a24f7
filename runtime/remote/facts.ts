/** What has been learnt of the other processes. A suite learns all that its tests do, since they use its mocks. */
import { perScope, type Scope } from '../scope/scope.js'
import type { Place, Report } from '../wire/messages.js'
import { node } from '../wire/node.js'
import { keyOfPlace } from '../wire/places.js'

interface Facts {
  hasToken: boolean
  hasArrived: boolean
  hasBuild: boolean
  hasPackages: boolean
  readonly autoPaths: Set<string>
  readonly doubts: (Report & { kind: 'doubt' })[]
  /** By place. */
  readonly suspicions: Map<string, string>
  /** By name, where a real function ran that the test may have meant to mock. */
  readonly ranThere: Map<string, string>
  /** By name and then by place, a call of each member that is known to have had one. */
  readonly called: Map<string, Map<string, { place: Place; at: string }>>
}

export const factsOf = perScope('facts of other processes', (): Facts => ({
  hasToken: false,
  hasArrived: false,
  hasBuild: false,
  hasPackages: false,
  autoPaths: new Set(),
  doubts: [],
  suspicions: new Map(),
  ranThere: new Map(),
  called: new Map(),
}))

export function learn(scope: Scope, note: (facts: Facts) => unknown): void {
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) if (!owner.ended) note(factsOf.of(owner))
}

export function noteCalled(scope: Scope, place: Place, at: string): void {
  const key = place.at(-1) as string
  learn(scope, ({ called }) =>
    called.set(
      key,
      (called.get(key) ?? new Map<string, { place: Place; at: string }>()).set(keyOfPlace(place), { place, at }),
    ),
  )
}

/** As far as its path tells. One that has not loaded yet has not said so. */
export function isAutoMarked(scope: Scope, file: string): boolean {
  const { sep } = node('node:path')
  return [...factsOf.of(scope).autoPaths].some((folder) => (file + sep).startsWith(folder + sep))
}
