import { join } from 'node:path'
import { readOptions } from '../../options.js'
import { Project } from '../../project/project.js'
import { resolveSource } from './compile.js'

interface ResolverOptions {
  basedir: string
  rootDir?: string
  defaultResolver(specifier: string, options: never): string
}

let project: Project | undefined

/**
 * Lets Jest find `x.ts` for `./x.js`, and follow the tsconfig's `paths`.
 *
 * @example
 * export default { resolver: 'ts-mockable/jest/resolver' }
 */
export default function resolver(specifier: string, options: ResolverOptions): string {
  try {
    return options.defaultResolver(specifier, options as never)
  } catch (error) {
    project ??= new Project(readOptions(), options.rootDir ?? process.cwd())
    const found = resolveSource(project, specifier, join(options.basedir, 'importer.ts'))
    if (found) return found
    throw error
  }
}
