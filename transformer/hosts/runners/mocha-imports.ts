/**
 * Mocha tries `require` on each file, and `import` only if that fails. Some files of an ES module package would then run as
 * CommonJS and some not, each kind with its own copy of the source; and before Node 22.15, JavaScript would go untransformed.
 */
import { isAbsolute } from 'node:path'
import { isInPackage, isScript } from '../../project/selection.js'
import { formatOf } from './node-loader.js'

const MOCHA_LOADER = /[\\/]mocha[\\/]lib[\\/]nodejs[\\/]esm-utils\.c?js$/

export function makeMochaImport(file: string, importer: string | undefined): void {
  if (!MOCHA_LOADER.test(importer ?? '') || !isAbsolute(file) || !isScript(file) || isInPackage(file)) return
  if (formatOf(file) === 'module')
    throw Object.assign(new Error(`ts-mockable: ${file} is an ES module. Load it with import().`), {
      code: 'ERR_REQUIRE_ESM',
    })
}
