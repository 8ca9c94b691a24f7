/** Jest shows no transformer the files of a package unless its config says so. */
import { OptionsError } from '../../options.js'
import { firstMatch } from '../../project/idle-patterns.js'
import { findPackages } from '../../project/packages.js'
import type { Project } from '../../project/project.js'

export interface TransformConfig {
  transform?: [pattern: string, ...rest: unknown[]][]
  transformIgnorePatterns?: string[]
  setupFiles?: string[]
  setupFilesAfterEnv?: string[]
}

/** Fails if `auto` takes in scripts of a package, and Jest would transform none of them. */
export function refuseIgnoredPackages(project: Project, config: TransformConfig): void {
  const { settings, root } = project
  const { transform = [], transformIgnorePatterns = [] } = config
  const isAuto = (file: string) => /\.[cm]?js$/.test(file) && project.isSelected(file) && project.isAuto(file)
  const isTransformed = (file: string) =>
    transform.some(([pattern]) => new RegExp(pattern).test(file)) &&
    !transformIgnorePatterns.some((pattern) => new RegExp(pattern).test(file))
  const ignored = findPackages(settings.enable ? settings.auto : [], root).named.filter(
    ({ directory }) =>
      firstMatch(directory, root, isAuto) &&
      !firstMatch(directory, root, (file) => isTransformed(file) && isAuto(file)),
  )
  if (ignored.length === 0) return
  const names = [...new Set(ignored.map(({ name }) => name))]
  throw new OptionsError(
    `\`auto\` names ${names.join(', ')}, which Jest does not transform, so nothing there is marked. Set ` +
      `transformIgnorePatterns: ['/node_modules/(?!(.*/)?(${names.join('|')})/)'], and let \`transform\` match .js files. ` +
      'Or take that out of `auto` and set `packages: true`, with which packages see mocks of globals, built-ins and ' +
      'objects, unmarked.',
  )
}

/** With no preset, a set-up file may come before ours, and a package that it loads would keep the real functions. */
export function requireFirstSetUp({ settings }: Project, config: TransformConfig): void {
  const [first] = [...(config.setupFiles ?? []), ...(config.setupFilesAfterEnv ?? [])]
  if (!settings.enable || !settings.packages || /[\\/]dist[\\/]cjs[\\/]jest-(packages|setup)\.js$/.test(first ?? ''))
    return
  throw new OptionsError(
    "the option `packages` must take effect before any package loads. Put 'ts-mockable/jest/packages' first in " +
      "Jest's `setupFiles`, or use the preset.",
  )
}
