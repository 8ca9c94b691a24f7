/** The `ts-mockable/transformer` entry point. */
export { mockableTransformers } from './hosts/compilers/rollup-typescript.js'
export { tsPatchPlugin as default } from './hosts/compilers/ts-patch.js'
export type { Options } from './options.js'
