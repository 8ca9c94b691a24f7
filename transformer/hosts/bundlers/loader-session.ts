/** What the loader keeps from one file to the next: the plugin's route if it can get at it, or else one of its own. */
import type { LoaderContext } from 'webpack'
import { readOptions, type Options } from '../../options.js'
import { hashOf } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesInBundle } from '../../project/packages-option.js'
import { TextRoute } from '../../text-route.js'
import { UNKNOWN_DEFINES, webpackDefines } from './defines.js'
import type { Emitted } from './ts-loader.js'

export interface Session {
  readonly route: TextRoute
  readonly emitted?: Emitted
  /** No plugin looks after the whole build. */
  readonly isAlone?: boolean
  /** True for one file of each such build, which then stands for the whole of it. */
  readonly isFirst?: boolean
}

/** A symbol, so that it is left behind when the options are sent to another process. */
export const PLUGIN_SESSION = Symbol.for('ts-mockable/loader')

export interface LoaderOptions extends Options {
  /** Only from our webpack plugin. */
  fromPlugin?: { defines: readonly string[] }
  [PLUGIN_SESSION]?: Session
}

/** A loader is not told when a build starts. But a host that rebuilds has first waited for a change. */
const PAUSE_MS = 200

const own = new Map<string, { route: TextRoute; usedAt: number; first?: string }>()

export function inSession<T>(context: LoaderContext<LoaderOptions>, work: (session: Session) => T): T {
  const { [PLUGIN_SESSION]: shared, fromPlugin, ...options } = context.getOptions()
  if (shared) return work(shared)
  const settings = readOptions(options)
  // A worker is given stand-ins for the compiler and the compilation, or none.
  const compilation = context._compilation?.hooks ? context._compilation : undefined
  const defines =
    fromPlugin?.defines ?? (compilation && settings.enable ? webpackDefines(compilation) : UNKNOWN_DEFINES)
  const key = hashOf(context.rootContext, settings, defines)
  const session = own.get(key) ?? { route: new TextRoute(settings, context.rootContext), usedAt: -Infinity }
  const { route } = session
  const isAlone = !fromPlugin
  if (!own.has(key)) {
    route.project.packages = packagesInBundle(route.project)
    own.set(key, session)
    route.project.defines = defines
    if (isAlone) warnOfIdlePatterns(route.project, !compilation)
  }
  // A host's cache may hold a package's file for good, so none of those starts a build.
  if (!route.project.isSelected(context.resourcePath)) return work({ route, isAlone })
  const isNewBuild = performance.now() - session.usedAt > PAUSE_MS
  if (isNewBuild) route.forget()
  // The host keeps a file's errors and dependencies until it loads that file again, so the task stays with it.
  session.first ??= context.resourcePath
  const isFirst = isNewBuild || session.first === context.resourcePath
  try {
    return work({ route, isAlone, isFirst: isAlone && isFirst })
  } finally {
    session.usedAt = performance.now()
  }
}

/** webpack would print a stack after the message, and so the message twice. */
export const bare = (message: string): Error => Object.assign(new Error(message), { stack: undefined })
