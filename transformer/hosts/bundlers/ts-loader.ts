/** A ts-loader that checks types gets the user's source, and we rewrite the tree as it emits. */
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { parse } from 'node:querystring'
import type ts from 'typescript'
import type { Compiler as Webpack, NormalModule } from 'webpack'
import { AstRoute } from '../../ast-route.js'
import type { Problem } from '../../problems.js'
import type { TextRoute } from '../../text-route.js'
import { compilerOf } from '../../typescript.js'

type GetTransformers = (program: ts.Program, getProgram: () => ts.Program) => ts.CustomTransformers | undefined

interface TsLoaderOptions {
  projectReferences?: boolean | string
  transpileOnly?: boolean | string
  happyPackMode?: boolean | string
  getCustomTransformers?: GetTransformers | string
}

/** The problems of each file that has been rewritten as a tree. */
export type Emitted = Map<string, readonly Problem[]>

export function joinTsLoader(webpack: Webpack, route: TextRoute, emitted: Emitted, ourLoader: string): void {
  // With this plugin, which reads the files from disk, ts-loader checks nothing by default.
  const isForked = webpack.options.plugins.some(
    (plugin) => plugin && plugin.constructor.name === 'ForkTsCheckerWebpackPlugin',
  )
  const join = (loaders: NormalModule['loaders']) => {
    const index = loaders.findIndex(({ loader }) => /[\\/]ts-loader[\\/](dist[\\/])?index\.js$/.test(loader))
    const item = loaders[index]
    if (!item) return
    const options = optionsOf(item.options)
    if (options.happyPackMode || (options.transpileOnly ?? isForked)) return
    // For every file, selected or not: with two sets of options, ts-loader would check the project twice.
    const getCustomTransformers = withOurs(options, route, emitted)
    loaders[index] = { ...item, options: { ...options, getCustomTransformers } }
    // Loaders run from last to first. Ours now follows ts-loader, to report, and to take what that did not emit.
    const ours = loaders.findIndex(({ loader }) => loader === ourLoader)
    if (ours > index) loaders.splice(index, 0, ...loaders.splice(ours, 1))
  }
  webpack.hooks.normalModuleFactory.tap('ts-mockable', ({ hooks }) =>
    hooks.afterResolve.tap('ts-mockable', ({ createData }) => join(createData.loaders ?? [])),
  )
}

function optionsOf(options: string | object | null | undefined): TsLoaderOptions {
  if (typeof options !== 'string') return options ?? {}
  return options.startsWith('{') ? (JSON.parse(options) as TsLoaderOptions) : parse(options)
}

function withOurs(
  { getCustomTransformers: theirs, projectReferences }: TsLoaderOptions,
  route: TextRoute,
  emitted: Emitted,
) {
  const getTransformers: GetTransformers = (program, getProgram) => {
    const getTheirs = typeof theirs === 'string' ? (createRequire(import.meta.url)(theirs) as GetTransformers) : theirs
    const transformers = getTheirs?.(program, getProgram)
    // A referenced project is built to disk, where a production build would take the output for its own.
    if (projectReferences && program.getCompilerOptions().composite) return transformers
    const compiler = compilerOf(program)
    const ours: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
      const ast = new AstRoute(compiler, route.project, getProgram(), route.planDependencies)
      emitted.set(resolve(file.fileName), ast.analysisOf(file)?.problems ?? [])
      return ast.transform(context, file)
    }
    return { ...transformers, before: [ours, ...(transformers?.before ?? [])] }
  }
  // ts-loader tells its instances apart by the text of their options.
  return Object.assign(getTransformers, { toString: () => `ts-mockable ${String(theirs)}` })
}
