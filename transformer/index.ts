/** The `ts-mockable/transformer` entry point. */
export { mockableTransformers } from './hosts/rollup-typescript.js'
export { tsPatchPlugin as default } from './hosts/ts-patch.js'
export type { Options } from './options.js'
