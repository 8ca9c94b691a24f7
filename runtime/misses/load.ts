/** What happened while modules loaded, before any mock could be set. */
import { isProxy } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { createCallSet, findNote, type CallSet } from '../history/call-set.js'
import type { Site } from '../protocol.js'
import { noteChange } from '../scope/cache.js'
import { onScopeChange } from '../scope/lifecycle.js'
import { currentScope } from '../scope/current.js'
import { perScope, rootOf, type Scope } from '../scope/scope.js'
import { isSameMember, type Use } from '../objects/identity.js'
import { isObject, peek } from '../objects/members.js'
import { isCallable } from '../objects/components.js'
import type { Watch } from '../rules/watch.js'
import { modulesOf } from './modules.js'

/** One site's read of a value and of its members. */
export interface Read {
  readonly root: Use
  readonly keys: readonly (string | null)[]
}

/** What one module did as it loaded; or, with no path, what the test file did outside its tests. */
export interface Load {
  readonly path: string | undefined
  readonly calls: CallSet
  readonly reads: Map<Site, Read>
}

const createLoad = (path?: string): Load => ({ path, calls: createCallSet(), reads: new Map() })

const state = shared('loads', () => ({
  stack: [] as Load[],
  /** The latest load of each module that did anything. */
  modules: new Map<string, Load>(),
  testFile: createLoad(),
  /** A test or a block has run, so the test file has loaded. */
  hasBegun: false,
  /** For each module, the scope of the test file that was running when it loaded, if any. */
  loadedDuring: new Map<string, WeakRef<Scope> | undefined>(),
}))

export function startLoading(path: string): void {
  const scope = currentScope()
  const root = scope && rootOf(scope)
  if (root && !root.ended && state.loadedDuring.has(path)) reloads.of(root)
  state.loadedDuring.set(path, root && new WeakRef(root))
  state.modules.delete(path)
  state.stack.push(createLoad(path))
  noteChange()
}

export function finishLoading(path: string): void {
  const index = state.stack.findLastIndex((load) => load.path === path)
  if (index >= 0) state.stack.length = index
  noteChange()
}

onScopeChange('loads', (scope) => {
  // A module that threw, or that awaits at its top level, would otherwise be loading for ever.
  if (scope.kind !== 'block') state.stack.length = 0
  if (scope.kind !== 'suite') state.hasBegun = true
  else if (scope.ended && !scope.parent) Object.assign(state, { testFile: createLoad(), hasBegun: false })
})

/** The module that the running code is loading, if that began in this scope's work. */
export function moduleLoadingIn(scope: Scope): string | undefined {
  const path = state.stack.at(-1)?.path
  return path !== undefined && state.loadedDuring.get(path)?.deref() === rootOf(scope) ? path : undefined
}

/** The load that the running code is part of, if any. */
export function currentLoad(): Load | undefined {
  const load = state.stack.at(-1)
  if (load) state.modules.set(load.path as string, load)
  return load ?? (state.hasBegun || currentScope() ? undefined : state.testFile)
}

/** The first thing that `look` finds in a load that this scope's test file brought about. */
export function findInLoads<Found>(scope: Scope, look: (load: Load) => Found | undefined): Found | undefined {
  for (const load of [state.testFile, ...state.modules.values()]) {
    const found = look(load)
    if (found && (load.path === undefined || !modulesOf(scope)?.isOnlyForOthers?.(load.path))) return found
  }
  return undefined
}

const reloads = perScope('reloads', () => true)

/** The runner's modules may have been reset: the site's file came after the tests had begun, or some file came twice. */
export function mayBeReloaded(scope: Scope, { at }: Site): boolean {
  const root = rootOf(scope)
  return reloads.peek(root) ?? state.loadedDuring.get(at.slice(0, at.lastIndexOf(':')))?.deref() === root
}

/** A call or a read of the real member as a module loaded. Only a suspicion: the test may not depend on it. */
export function findUseAtLoad(
  scope: Scope,
  { target, key }: Watch,
  kind: 'calls' | 'reads',
): { site: Site } | undefined {
  if (kind === 'calls') return findInLoads(scope, ({ calls }) => findNote(calls, target, key, true))
  if (isCallable(peek(target, key))) return undefined
  return findInLoads(scope, ({ reads }) => [...reads.values()].find((read) => readsMember(read, target, key)))?.root
}

/** Whether a read took this member, or the whole object that has it. */
function readsMember({ root, keys }: Read, target: object, key: PropertyKey): boolean {
  let holder = root.value
  for (const name of keys) {
    if (holder === target && (name === key || name === null)) return true
    holder = name !== null && isObject(holder) && !isProxy?.(holder) ? peek(holder, name) : undefined
  }
  return isSameMember(target, key, root) || (holder === target && !root.site.call)
}
