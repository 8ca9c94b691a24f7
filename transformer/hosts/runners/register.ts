/** `node --import ts-mockable/register`: compiles TypeScript as a test build while it loads. */
import Module, { register } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PACKAGE_ROOT, readText } from '../../project/disk.js'
import { resolveSource } from './compile.js'
import { getRoute, load, mayChange, needsCompiling } from './node-loader.js'

interface CommonJsModule {
  filename?: string
  _compile(code: string, file: string, format?: string): unknown
}

/** Node 20 has no public hook for `require`; these are what every loader for it uses. */
const commonJs = Module as unknown as {
  _extensions: Record<string, (module: CommonJsModule, file: string) => void>
  _resolveFilename: (specifier: string, parent: CommonJsModule | undefined, ...rest: unknown[]) => string
}

process.setSourceMapsEnabled(true)
register(pathToFileURL(join(PACKAGE_ROOT, 'dist', 'esm', 'node-hooks.js')))

const { _resolveFilename: resolveFilename, _extensions: extensions } = commonJs
commonJs._resolveFilename = function (specifier, parent, ...rest) {
  try {
    return resolveFilename.call(this, specifier, parent, ...rest)
  } catch (error) {
    const found = parent?.filename && resolveSource(getRoute().project, specifier, parent.filename)
    if (found) return found
    throw error
  }
}

// Node also sends every extension that it does not know here.
const loadScript = extensions['.js']
const loadOurs = (module: CommonJsModule, file: string) => {
  const code =
    (needsCompiling(file) || !file.includes('/node_modules/typescript/')) && mayChange(file)
      ? load(readText(file), file, 'commonjs')
      : undefined
  if (code === undefined) loadScript?.(module, file)
  else module._compile(code, file, needsCompiling(file) ? 'commonjs' : undefined)
}
for (const extension of ['.js', '.ts', '.tsx']) extensions[extension] = loadOurs
