/** What generated code and the runtime agree on. The transformer imports this file; nothing flows back. */

/** The module that holds the markers. */
export const MARKER_MODULE = 'ts-mockable'

/** The module that a test build imports. Its exports are in `enabled.ts`. */
export const RUNTIME_MODULE = 'ts-mockable/runtime'

/** Names the store on `globalThis`. It survives minifying, so `ts-mockable verify` looks for it. */
export const STORE_KEY = 'ts-mockable/store@1'

/** The functions that generated code may call. */
export type RuntimeFunction = 'mark' | 'local' | 'file' | 'exportDefault'

/** What the transformer knows about one marked place in the source. */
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
}

/** A `globalMocks` entry: the original module and its global mock. */
export type GlobalPair = readonly [original: object, mock: object]

/** What an auto-marked file tells `expose`. Functions, because the file has not run yet. */
export interface FileRecord {
  path: string
  /** It also exports what other files declare. */
  reexports: boolean
  exported: () => Record<string, unknown>
  unexported: () => Record<string, unknown>
}
