/** Vitest hands packages straight to Node, where no plugin sees them. It can inline an import, but never a `require`. */
import { createRequire } from 'node:module'
import { OptionsError } from '../../options.js'
import { displayPath } from '../../problems.js'
import { dependentsOf, findPackages, type Package } from '../../project/packages.js'
import type { Project } from '../../project/project.js'
import { isInPackage, isNegated, type Pattern } from '../../project/selection.js'

const USE_PACKAGES = 'set `packages: true`, with which packages see mocks of globals, built-ins and objects, unmarked'

const filesOf = (name: string, rest = '') => new RegExp(`/node_modules/${name.replaceAll('.', '\\.')}/${rest}`)

/** What must be inlined for the named packages to be marked: they, and the ES modules that lead to them. */
export function packagesToInline(auto: readonly Pattern[], root: string): { names: string[]; files: RegExp[] } {
  const { all, named } = findPackages(auto, root)
  const importers = [...dependentsOf(named, all).keys()]
  // A package may also be installed where we do not look, such as in a workspace below the root.
  const written = auto.flatMap((pattern) =>
    isNegated(pattern) ? [] : (/.*node_modules\/((?:@[\w.-]+\/)?\w[\w.-]*)/.exec(String(pattern))?.[1] ?? []),
  )
  const names = [...new Set([...written, ...named.map(({ name }) => name)])]
  return {
    names,
    files: [
      ...names.map((name) => filesOf(name)),
      ...importers.map(({ name, isModule }) => filesOf(name, isModule ? '.*\\.m?js$' : '.*\\.mjs$')),
    ],
  }
}

/** Fails if `file` is in a named package, and requires another file that `auto` takes in. */
export function refuseRequired(project: Project, code: string, file: string): void {
  if (!isInPackage(file) || !/\brequire\s*\(/.test(code) || !project.isAuto(file)) return
  for (const { fileName, pos } of project.compiler().preProcessFile(code, true, true).importedFiles) {
    const isRequired = /\brequire\s*\(\s*['"`]?$/.test(code.slice(Math.max(0, pos - 40), pos + 1))
    const required = isRequired && resolveFrom(file, fileName)
    if (!required || !project.isSelected(required) || !project.isAuto(required)) continue
    const [from, to] = [file, required].map((path) => displayPath(project.root, path))
    throw new OptionsError(
      `\`auto\` includes ${to}, but ${from} loads it with \`require\`, which Vitest leaves to Node, so it cannot be ` +
        `marked. Take the package out of \`auto\` and ${USE_PACKAGES}; or name a build of it that is an ES module.`,
    )
  }
}

function resolveFrom(file: string, specifier: string): string | undefined {
  try {
    return createRequire(file).resolve(specifier)
  } catch {
    return undefined
  }
}

/**
 * Returns what to call with each import. It tells of a CommonJS package that depends on a named one. That is no error,
 * since the named one is still marked wherever else it is imported.
 */
export function watchImports({ settings, root }: Project): (specifier: string) => void {
  const { all, named } = findPackages(settings.auto, root)
  const isCommonJs = ({ directory, isModule, entries }: Package) =>
    isInPackage(directory) && !isModule && !entries.some((file) => file.endsWith('.mjs'))
  const untold = new Map(
    [...dependentsOf(named, all)].filter(([each]) => isCommonJs(each)).map(([{ name }, origin]) => [name, origin]),
  )
  return (specifier) => {
    const name = /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? ''
    const origin = untold.get(name)
    if (!untold.delete(name) || settings.packages) return
    console.warn(
      `ts-mockable: \`auto\` names ${origin}, but the copy that ${name} loads is not marked, because Vitest leaves ` +
        `CommonJS to Node. If mocks must reach that copy, ${USE_PACKAGES}.`,
    )
  }
}
