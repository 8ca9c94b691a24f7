import { join } from 'node:path'
import { readOptions } from '../../options.js'
import { Project } from '../../project/project.js'
import { resolveAlias, resolveSource } from './sources.js'

interface ResolverOptions {
  basedir: string
  rootDir?: string
  defaultResolver(specifier: string, options: never): string
}

let project: Project | undefined

/**
 * Lets Jest find `x.ts` for `./x.js`, and follow the tsconfig's `paths` and `baseUrl`.
 *
 * @example
 * export default { resolver: 'ts-mockable/jest/resolver' }
 */
export default function resolver(specifier: string, options: ResolverOptions): string {
  project ??= new Project(readOptions(), options.rootDir ?? process.cwd())
  const importer = join(options.basedir, 'importer.ts')
  try {
    return resolveAlias(project, specifier, importer) ?? options.defaultResolver(specifier, options as never)
  } catch (error) {
    const found = resolveSource(project, specifier, importer)
    if (found) return found
    throw error
  }
}
