/** What generated code and the runtime agree on. The transformer imports this file; nothing flows back. */

/** The module that holds the markers. */
export const MARKER_MODULE = 'ts-mockable'

/** The module that a test build imports. Its exports are in `calls/generated.ts`. */
export const RUNTIME_MODULE = 'ts-mockable/runtime'

/** The module that turns the `packages` option on. Its exports are in `packages/index.ts`. */
export const PACKAGES_MODULE = 'ts-mockable/packages'

/** What a bundle has in its place, since only the agent can fill the slots for it. */
export const BUNDLED_PACKAGES_MODULE = 'ts-mockable/packages/bundled'

/** The name under which a host leaves that option for the runner's set-up. */
export const PACKAGES_KEY = 'ts-mockable/packages option'

export type PackagesOption = false | { readonly except: readonly string[]; readonly root: string }

/** `auto` leaves these out, and `packages` gives them the real thing. The path is from the project's root. */
export const TEST_FILE = /(^|\/)(__tests__|__mocks__)\/|[./](test|spec)\.([cm]?[jt]sx?|vue|svelte)$/

/** Names the store on `globalThis`. It survives minifying, so `ts-mockable verify` looks for it. */
export const STORE_KEY = 'ts-mockable/store@1'

/** The functions that generated code may call. */
export type RuntimeFunction = 'mark' | 'open' | 'loading' | 'loaded' | 'exportDefault'

/** The methods of what `open` returns. They are in `calls/auto-handle.ts`. */
export type Operation =
  'read' | 'callee' | 'imported' | 'on' | 'bound' | 'held' | 'subject' | 'pass' | 'passAll' | 'tag'

/** Starts the name of each variable that generated code declares. */
export const PREFIX = '__mockable'

/** An import's specifier, and the members that lead from that module to a value. `''` is the file itself. */
export type Origin = readonly [specifier: string, ...names: string[]]

/** What the transformer knows about one marked call or read in the source. */
export interface Site {
  /** `src/signup.ts:14` */
  at: string
  /** The source text of what holds the member in use: `fs.promises`. */
  label?: string
  /** The name under which the target's module exports it, when the target is a bare identifier. */
  name?: string
  /** How many members are read from the target before the result is used. */
  depth?: number
  /** The result is called, constructed or used as a template tag. */
  call?: boolean
  /** The target is a whole module: a namespace import or a `require`. */
  module?: boolean
  /** Marked by the `auto` option rather than by hand. */
  auto?: boolean
  /** Calls here are recorded only once the scope has mocked or spied on the function. */
  unrecorded?: boolean
  /** Not marked at all: a caller of a slot that `packages` has filled. */
  inSlot?: boolean
  /** That caller is an installed package. */
  inPackage?: boolean
  /** The target is a global. */
  global?: boolean
  /** What holds the member in use was itself read from an object, which may have made it for the occasion. */
  nested?: boolean
  /** Where the target is from, for a test in another process, which can only name it. */
  origin?: Origin
}

/** A row in an auto-marked file's table of sites. */
export interface AutoSite extends Omit<Site, 'at' | 'auto' | 'inSlot' | 'inPackage'> {
  line: number
  /** For a read: the members that follow, but not one that is called. `null` is a computed one. */
  keys?: (string | null)[]
  /** For a read: the target is an export of this very file. */
  own?: boolean
  /** Which of the file's `Imported` the site starts from. */
  from?: number
  /** For a call: it is skipped when there is no function. */
  optional?: boolean
  /** For a call: it has `new`. */
  construct?: boolean
  /** For a call: an argument awaits or yields, so a test may act after the function has been picked. */
  waits?: boolean
  /** For a call of a method: it is made on `this`. */
  self?: boolean
  /** For a call: it is a JSX element. */
  tag?: boolean
  /** For `call`, `apply` and `bind`: the name of the function that they are used on. */
  subject?: string
  /** For what is passed on: the site of the call that takes it, or else what becomes of it. */
  to?: number | 'element' | 'subclass' | 'promisify'
}

/** One of a file's imports. Functions, because an import cycle may not have got to it yet. */
export interface Imported {
  module?: () => object
  globals?: () => readonly GlobalPair[]
}

/** A `globalMocks` entry: the original module and its global mock. */
export type GlobalPair = readonly [original: object, mock: object, isLoose?: boolean]

/** What an auto-marked file says about itself. Functions, because the file has not run yet. */
export interface FileRecord {
  path: string
  /** It also exports what other files declare. */
  reexports: boolean
  /** The keys of `exported`. */
  names?: string[]
  /** The keys of both whose function, class or object is written out in the file, and not made by a call. */
  literals?: string[]
  /** The files and folders within which `auto` matches, for a test that cannot know the build's options. */
  autoPaths?: string[]
  exported: () => Record<string, unknown>
  unexported: () => Record<string, unknown>
}

/** Where source text calls or passes on an import or a global, reads a variable, or marks one of those. */
export interface SourceUse {
  line: number
  /** Absent for a global. */
  specifier?: string
  /** The members that lead to it from the module, or from `globalThis`. */
  path: string[]
  /** As it is written: `['fs', 'promises', 'readFile']`. */
  names: string[]
  isMarked: boolean
  /** For a call that a test makes while its mock of the callee would be set: patterns for the titles around it, innermost first. */
  titles?: string[]
}

export interface SourceUses {
  uses: SourceUse[]
  /** The names of members that are read from what may be a marker, of a target that the text does not tell. */
  mayBeMarked: string[]
}

export interface SourceExports {
  /** The values that the file declares and exports. */
  names: string[]
  /** Those that it passes on under a name. */
  reexports: [name: string, origin: Origin][]
  /** The specifiers in `export * from`. */
  stars: string[]
  /** It may have others, as a CommonJS file or a component does. */
  isOpen: boolean
}

/** The transformer's entry point for the runtime, which loads it only to explain an unused mock or to find a remote one. */
export interface SourceReader {
  readUses(text: string, file: string, root: string): SourceUses
  readExports(file: string, root: string): SourceExports
  /** A real path, `node:fs` for a built-in, the specifier itself for an installed package, or nothing. */
  resolveModule(specifier: string, importer: string, root: string): string | undefined
  /** What the project's tsconfigs take in. */
  sourceFiles(root: string): string[]
}
