/** Which files `include`, `exclude` and `auto` mean. */
import { isAbsolute, resolve, sep } from 'node:path'
import picomatch from 'picomatch'
import { TEST_FILE } from '../../runtime/protocol.js'
import type { Settings } from '../options.js'
import { displayPath } from '../problems.js'

export type Pattern = string | RegExp

export const COMPONENT_EXTENSIONS = ['.vue', '.svelte']

const SCRIPT = /(?<!\.d)\.[cm]?[jt]sx?$/
const IN_PACKAGE = /(^|\/)node_modules\//
const OUR_OWN = /(^|\/)node_modules\/ts-mockable\//

export const isScript = (file: string): boolean => SCRIPT.test(file)
export const isComponent = (file: string): boolean => COMPONENT_EXTENSIONS.some((extension) => file.endsWith(extension))
export const isInPackage = (file: string): boolean => IN_PACKAGE.test(file.split(sep).join('/'))

export const isNegated = (pattern: Pattern): boolean => typeof pattern === 'string' && pattern.startsWith('!')
export const mentionsPackages = (pattern: Pattern): boolean => String(pattern).includes('node_modules')

export function createSelection({ include, exclude, auto, enable }: Settings, root: string) {
  const matcher = (patterns: readonly Pattern[]) => {
    const wanted = patterns
      .filter((pattern) => !isNegated(pattern))
      .map((pattern) => ({ pattern, test: compilePattern(pattern, root) }))
    const refused = patterns.filter(isNegated).map((pattern) => compilePattern((pattern as string).slice(1), root))
    /** The patterns that select the file. Only one that says "node_modules" reaches into a package. */
    return (file: string, entersPackages = false): Pattern[] => {
      if (wanted.length === 0 || refused.some((test) => test(file))) return []
      const isForeign = !entersPackages && IN_PACKAGE.test(displayPath(root, file))
      return wanted
        .filter(({ pattern, test }) => (!isForeign || mentionsPackages(pattern)) && test(file))
        .map(({ pattern }) => pattern)
    }
  }
  const [included, excluded, automatic] = [matcher(include), matcher(exclude), matcher(enable ? auto : [])]
  const isExcluded = (file: string) => excluded(file, true).length > 0
  return {
    isExcluded,
    /** By the patterns alone, whatever kind of file it is. */
    isSelected(file: string): boolean {
      if (isExcluded(file)) return false
      if (automatic(file).length > 0) return !OUR_OWN.test(displayPath(root, file))
      return include.length > 0
        ? included(file).length > 0
        : !file.includes('node_modules') || !IN_PACKAGE.test(displayPath(root, file))
    },
    /** A test file or a global mock is auto-marked only when a pattern is its exact path. */
    isAuto(file: string, isGlobalMock: (file: string) => boolean): boolean {
      const patterns = automatic(file)
      if (patterns.some((pattern) => typeof pattern === 'string' && resolve(root, pattern) === file)) return true
      return (
        patterns.length > 0 && !TEST_FILE.test(displayPath(root, file)) && (isInPackage(file) || !isGlobalMock(file))
      )
    },
  }
}

const globOf = (pattern: string, root: string): string =>
  (isAbsolute(pattern) ? displayPath(root, pattern) : pattern).replace(/^\.\/|\/$/g, '')

/** The paths, from the root, below which the patterns may match. */
export function basesOf(patterns: readonly Pattern[], root: string): string[] {
  const baseOf = (pattern: Pattern) => (typeof pattern === 'string' ? picomatch.scan(globOf(pattern, root)).base : '')
  return [...new Set(patterns.filter((pattern) => !isNegated(pattern)).map(baseOf))]
}

export function compilePattern(pattern: Pattern, root: string): (file: string) => boolean {
  if (typeof pattern !== 'string') return (file) => file.split(sep).join('/').search(pattern) >= 0
  const glob = globOf(pattern, root)
  // A directory stands for all that is in it.
  const isMatch = picomatch([glob, `${glob}/**`], { dot: true })
  return (file) => {
    const path = displayPath(root, file)
    // `**` does not match `..`, but a pattern that starts with it means anywhere.
    return path === glob || isMatch(glob.startsWith('**') ? path.replace(/^(\.\.\/)+/, '') : path)
  }
}
