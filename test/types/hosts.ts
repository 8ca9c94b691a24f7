import typescript from '@rollup/plugin-typescript'
import type { BuildOptions } from 'esbuild'
import type { Config } from 'jest'
import type { RollupOptions } from 'rollup'
import esbuildPlugin from 'ts-mockable/esbuild'
import preset from 'ts-mockable/jest'
import { describe, test } from 'ts-mockable/node-test'
import rollupPlugin from 'ts-mockable/rollup'
import { mockableTransformers, type Options } from 'ts-mockable/transformer'
import vitePlugin from 'ts-mockable/vite'
import webpackPlugin from 'ts-mockable/webpack'
import { defineConfig } from 'vitest/config'
import type { Configuration } from 'webpack'

const options: Options = { enable: true, auto: ['src/**'], record: 'spied', globalMocks: { 'node:fs': './fs.ts' } }

defineConfig({ plugins: [vitePlugin(options)] })
export const esbuild: BuildOptions = { plugins: [esbuildPlugin(options)] }
export const webpack: Configuration = { plugins: [webpackPlugin(options)] }
export const jest: Config = preset
export const rollup: RollupOptions = {
  plugins: [
    rollupPlugin(options),
    mockableTransformers(options),
    (typescript as unknown as typeof typescript.default)({ transformers: mockableTransformers(options) }),
  ],
}
describe('a suite', { concurrency: true }, () => test('a test', (t) => t.diagnostic('typed')))

// @ts-expect-error a wrong type
vitePlugin({ enable: 'false' })
// @ts-expect-error neither of the two ways to record
vitePlugin({ record: 'all' })
// @ts-expect-error an unknown option
mockableTransformers({ enabled: true })
