/** Who is calling a slot, by the stack. It is read only while the answer matters. */
import { callBack } from '../base/slots.js'
import { shared } from '../base/store.js'
import { modulesOf } from '../misses/modules.js'
import { TEST_FILE, type Site } from '../protocol.js'
import { currentScope } from '../scope/current.js'

const { existsSync, readFileSync } = process.getBuiltinModule('node:fs')
const paths = process.getBuiltinModule('node:path')
const { fileURLToPath } = process.getBuiltinModule('node:url')

const slashed = (path: string) => path.replaceAll('\\', '/')
const OUR_FOLDER = `${slashed(paths.dirname(paths.dirname(fileURLToPath(import.meta.url))))}/`

/** Runners, their environments, test tools that wait in real time, and the fake disk itself. */
const TOOLS = new RegExp(
  `^(${[
    'ts-mockable|@sinonjs/.*|memfs|@jsonjoy.com/.*',
    'vitest|@vitest/.*|vite|vite-node|tinypool|chai|jest|jest-.*|@jest/.*|expect|pretty-format|source-map-support|mocha',
    'jsdom|happy-dom|@happy-dom/.*|@testing-library/.*|wait-for-expect|scheduler|msw|@mswjs/.*|playwright(-core)?',
    // It serves the test build, and fetches the page that an action redirects to.
    'next',
  ].join('|')})$`,
)
/** The fake disk and the timers of a fake DOM, which never touch the real disk themselves. */
const CALLS_BACK = /\/node_modules\/(memfs\/|@jsonjoy\.com\/|(jsdom|happy-dom)\/.*Window\.js$)/
const RELAYING_PACKAGES = /^(tinyspy|@vitest\/spy|jest-mock|sinon)$/
/** Next.js wraps the time, randomness and the console for all of the process. */
const RELAYING_FILES = /\/node_modules\/next\/dist\/server\/node-environment-extensions\//
const RELAYING_BUILTINS =
  /^node:(internal\/)?(util|events|event_target|timers|process\/task_queues|async_\w+|per_context|diagnostics_channel|domain|cluster)\b/
/** The parts of Node that have their own use for the disk or for a process. */
const NODE_WITH_EFFECTS =
  /^node:(internal\/)?(fs|child_process|modules|source_map|test_runner|assert|errors|process|bootstrap|net|worker)\b/

const DEPTH = 30

export const callers = shared('callers', () => ({ except: [] as readonly string[], root: '' }))

interface Script {
  readonly file: string
  /** `real` gets the real thing. */
  readonly kind: 'real' | 'relay' | 'package' | 'project'
  /** That of its package, when it matters. */
  readonly name?: string | undefined
  readonly sites: Map<number | null, Site>
}

const scripts = new Map<string, Script>()

function scriptOf(frame: NodeJS.CallSite): Script {
  // A development server evaluates its modules, which then have only a name.
  const url = frame.getFileName() ?? frame.getScriptNameOrSourceURL() ?? ''
  let script = scripts.get(url)
  if (!script) {
    const file = slashed(url.startsWith('file:') ? fileURLToPath(url) : url).replace(/\?.*/s, '')
    scripts.set(url, (script = { file, ...classify(file), sites: new Map() }))
  }
  return script
}

function classify(file: string): Pick<Script, 'kind' | 'name'> {
  // A native function, or a promise's reaction.
  if (file === '') return { kind: 'relay' }
  if (file.startsWith('node:')) return { kind: RELAYING_BUILTINS.test(file) ? 'relay' : 'real' }
  if (file.startsWith(OUR_FOLDER)) return { kind: 'real', name: 'ts-mockable' }
  const name = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(file)?.[1]
  if (RELAYING_FILES.test(file)) return { kind: 'relay', name }
  if (name) return { kind: RELAYING_PACKAGES.test(name) ? 'relay' : TOOLS.test(name) ? 'real' : 'package', name }
  if (TEST_FILE.test(shown(file))) return { kind: 'real' }
  return { kind: 'project', name: callers.except.length > 0 ? linkedName(paths.dirname(file)) : undefined }
}

/** A workspace's package is a link, so its files are not under node_modules. */
function linkedName(folder: string): string | undefined {
  const manifest = paths.join(folder, 'package.json')
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { name?: string }).name
  return paths.dirname(folder) === folder ? undefined : linkedName(paths.dirname(folder))
}

const shown = (file: string): string => slashed(paths.relative(callers.root, file))

const NativeError = Error as unknown as Record<'stackTraceLimit' | 'prepareStackTrace', unknown>
const captureStackTrace = Error.captureStackTrace.bind(Error) as (holder: object, above: object) => void
const asFrames = (_: unknown, frames: unknown) => frames

/** Nothing while another stack is being formatted, as when a source map is read for it. */
function framesAbove(callee: object, count: number): NodeJS.CallSite[] | undefined {
  const { stackTraceLimit, prepareStackTrace } = NativeError
  const holder: { stack?: NodeJS.CallSite[] | string } = {}
  NativeError.stackTraceLimit = count
  NativeError.prepareStackTrace = asFrames
  try {
    captureStackTrace(holder, callee)
    return typeof holder.stack === 'string' ? undefined : holder.stack
  } finally {
    NativeError.stackTraceLimit = stackTraceLimit
    NativeError.prepareStackTrace = prepareStackTrace
  }
}

/** Where nothing but Node is on the stack, as for `setTimeout(unlinkSync, 0, path)`, a mock must hold. */
export const CALLBACK: Site = { at: 'a callback', auto: true, unrecorded: true, inSlot: true }

/** `effect`: a function of the disk or of child processes. */
export type Purpose = 'environment' | 'effect' | 'other'

/** It only calls what it was given, so the call is that of whoever is behind it. */
function isRelay(frame: NodeJS.CallSite, purpose: Purpose): boolean {
  const { kind, file } = scriptOf(frame)
  if (kind === 'relay' || frame.isAsync()) return true
  if (purpose === 'effect') return file.startsWith('node:') ? !NODE_WITH_EFFECTS.test(file) : CALLS_BACK.test(file)
  // Node copies the environment for a child process on behalf of whoever starts it.
  return purpose === 'environment' && file === 'node:child_process'
}

/** The site that is calling `callee`; or nothing, if that caller gets the real thing. */
export function callingSite(callee: object, purpose: Purpose): Site | undefined {
  let frames = framesAbove(callee, callers.except.length > 0 ? DEPTH : 1)
  if (!frames) return undefined
  if (frames[0] && isRelay(frames[0], purpose)) {
    const all = framesAbove(callee, DEPTH) ?? []
    // Between Node and whoever starts a process lies the slot of `spawn`.
    const isSpawning = all.map(scriptOf).find(({ file }) => file !== '')?.file === 'node:child_process'
    const isBehind = ({ file, name }: Script) => !file.startsWith('node:') && !(isSpawning && name === 'ts-mockable')
    frames = all.filter((frame) => !isRelay(frame, purpose) && isBehind(scriptOf(frame)))
  }
  const [frame] = frames
  if (!frame) return CALLBACK
  const script = scriptOf(frame)
  if (script.name === 'ts-mockable' && frame.getFunctionName() === callBack.name) return CALLBACK
  if (script.kind === 'real' || isTestCode(script) || isExcepted(frames)) return undefined
  // A source file's lines are those of its compiled text.
  const inPackage = script.kind === 'package'
  const line = inPackage ? frame.getLineNumber() : null
  let site = script.sites.get(line)
  if (!site)
    script.sites.set(line, (site = { ...CALLBACK, inPackage, at: shown(script.file) + (line ? `:${line}` : '') }))
  return site
}

function isTestCode({ kind, file }: Script): boolean {
  const scope = kind === 'project' ? currentScope() : undefined
  const modules = scope && modulesOf(scope)
  return modules !== undefined && (slashed(modules.testFile) === file || (modules.setupFiles?.includes(file) ?? false))
}

/** The call is made by a package in `except`, or by the packages that it has called. */
function isExcepted(frames: NodeJS.CallSite[]): boolean {
  for (const frame of callers.except.length > 0 ? frames : []) {
    const { kind, name, file } = scriptOf(frame)
    if (callers.except.includes(name as string)) return true
    if (name === 'ts-mockable' && frame.getFunctionName() === 'forExcepted') return true
    if (kind === 'project' || (kind === 'real' && !name && !file.startsWith('node:'))) break
  }
  return false
}

/** What a package in `except` has started goes on in callbacks, where only a frame of ours can stand for it. */
export function carryException(callee: object, args: unknown[]): unknown[] {
  if (!args.some((arg) => typeof arg === 'function') || !isExcepted(framesAbove(callee, DEPTH) ?? [])) return args
  return args.map((arg) => {
    if (typeof arg !== 'function') return arg
    return function forExcepted(this: unknown, ...given: unknown[]): unknown {
      return Reflect.apply(arg, this, given)
    }
  })
}
