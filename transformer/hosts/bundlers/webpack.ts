import { join } from 'node:path'
import type { Compilation, Compiler } from 'webpack'
import { requireVersion } from '../../../runtime/base/versions.js'
import { readOptions, type Options } from '../../options.js'
import { formatProblems, type Problem } from '../../problems.js'
import { hashOf, PACKAGE_ROOT } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesInBundle } from '../../project/packages-option.js'
import { TextRoute } from '../../text-route.js'
import { webpackDefines } from './defines.js'
import { PLUGIN_SESSION, type LoaderOptions } from './loader-session.js'
import { joinTsLoader, type Emitted } from './ts-loader.js'
import { judgeModules } from './webpack-leftovers.js'

const NAME = 'ts-mockable'
const LOADER = join(PACKAGE_ROOT, 'dist', 'cjs', 'loader.js')

/**
 * The plugin for webpack and Rspack. It runs before the loader that compiles TypeScript, or inside a ts-loader that checks
 * a test build.
 *
 * @example
 * export default { entry: './src/main.ts', plugins: [mockable()] }
 */
export default function mockable(options?: Options): { apply(compiler: object): void } {
  const settings = readOptions(options)
  return {
    apply(host) {
      const compiler = host as Compiler
      // Rspack gives the version of webpack that it imitates. webpack 4 gives none.
      if (!('rspack' in compiler)) requireVersion('webpack', compiler.webpack?.version ?? '4')
      const route = new TextRoute(settings, compiler.context)
      route.project.packages = packagesInBundle(route.project)
      warnOfIdlePatterns(route.project)
      const emitted: Emitted = new Map()
      // Rspack does not let a plugin change a module's loaders.
      if (settings.enable && !('rspack' in compiler)) joinTsLoader(compiler, route, emitted, LOADER)
      compiler.options.module.rules.push({
        enforce: 'pre',
        test: (file: string) => route.project.isSelected(file),
        // The ident is part of each module's identity, so webpack's cache tells modes, defines and our builds apart.
        use: () => [
          {
            loader: LOADER,
            ident: `${NAME}-${hashOf(settings, route.project.defines)}`,
            options: {
              ...settings,
              fromPlugin: { defines: route.project.defines },
              [PLUGIN_SESSION]: { route, emitted },
            } satisfies LoaderOptions,
          },
        ],
      })
      // By now each DefinePlugin has seen the compilation, and no module has been built.
      compiler.hooks.make.tap({ name: NAME, stage: -Infinity }, (compilation) => {
        if (settings.enable && compilation.compiler === compiler) route.project.defines = webpackDefines(compilation)
      })
      const { WebpackError } = compiler.webpack
      const report = ({ errors }: Compilation, problems: readonly Problem[]) => {
        if (problems.length > 0) errors.push(new WebpackError(formatProblems(problems, route.project.root)))
      }
      compiler.hooks.thisCompilation.tap(NAME, (compilation) => {
        route.forget()
        report(compilation, route.entryProblems())
        compilation.fileDependencies.addAll(route.dependencies())
      })
      if (settings.enable) return
      // This hook serves child compilers too, such as a worker's.
      compiler.hooks.compilation.tap(NAME, (compilation) =>
        compilation.hooks.finishModules.tap(NAME, () => {
          const { problems, warnings } = judgeModules(route, compilation)
          report(compilation, problems)
          for (const warning of warnings) compilation.warnings.push(new WebpackError(warning))
        }),
      )
    },
  }
}
