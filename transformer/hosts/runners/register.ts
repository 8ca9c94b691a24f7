/** `node --import ts-mockable/register`: compiles TypeScript as a test build while it loads. */
import Module, { createRequire, type LoadFnOutput, type ResolveFnOutput, type ResolveHookContext } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { misuse } from '../../../runtime/base/errors.js'
import { asTool, slots } from '../../../runtime/base/slots.js'
import { PACKAGE_ROOT } from '../../project/disk.js'
import { packagesOption } from '../../project/packages-option.js'
import { makeMochaImport } from './mocha-imports.js'
import { compiledImport, getRoute, markedImport, requiredCode, urlBy } from './node-loader.js'
import { resolveAlias, resolveSource } from './sources.js'

interface CommonJsModule {
  filename?: string
  _compile(code: string, file: string, format?: string): unknown
}

type Hook<Context, Output> = (id: string, context: Context, next: (id: string, context: Context) => Output) => Output

const node = Module as unknown as {
  // Node 20 has no public hook for `require`; these are what every loader for it uses.
  _extensions: Record<string, (module: CommonJsModule, file: string) => void>
  _resolveFilename: (specifier: string, parent: CommonJsModule | undefined, ...rest: unknown[]) => string
  registerHooks(hooks: {
    resolve: Hook<ResolveHookContext, ResolveFnOutput>
    load: Hook<{ conditions: Iterable<string> }, LoadFnOutput>
  }): void
}

if (process.versions.bun) {
  throw misuse(
    "ts-mockable/register needs Node's module hooks, which Bun lacks. Run the tests under Node, with Vitest, Jest, Mocha or " +
      'node:test. Or drop this preload, build the tests with `enable: true`, as with tspc, run `bun test` on the output, and ' +
      'put the body of each test that mocks in isolated().',
  )
}

process.setSourceMapsEnabled(true)
// Before any hook is in place, because it may load the compiler.
const { project } = getRoute()

const packages = packagesOption(project.settings, project.root)
if (packages === false) slots.isOn = false
else if (packages) {
  const entry = createRequire(import.meta.url)('../cjs/packages.js') as {
    configure(except: unknown, root: string): void
  }
  entry.configure(packages.except, packages.root)
}

/** Older versions have `registerHooks` too, but with it CommonJS fails to load beside another tool's `register`. */
function hasSoundHooks(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
  return major > 25 || (major === 25 && minor >= 2) || (major === 24 && minor >= 12)
}

const isRequire = ({ conditions }: { conditions: Iterable<string> }) => [...conditions].includes('require')

if (hasSoundHooks()) {
  node.registerHooks({
    resolve(specifier, context, next) {
      if (isRequire(context)) return next(specifier, context)
      try {
        return next(asTool(() => urlBy(resolveAlias, specifier, context)) ?? specifier, context)
      } catch (error) {
        const found = asTool(() => urlBy(resolveSource, specifier, context))
        if (!found) throw error
        return next(found, context)
      }
    },
    load: (url, context, next) =>
      isRequire(context)
        ? next(url, context)
        : asTool(() => compiledImport(url) ?? markedImport(url, next(url, context))),
  })
} else {
  Module.register(pathToFileURL(join(PACKAGE_ROOT, 'dist', 'esm', 'node-hooks.js')))
}

const { _resolveFilename: resolveFilename, _extensions: extensions } = node
node._resolveFilename = function (specifier, parent, ...rest) {
  const importer = parent?.filename
  makeMochaImport(specifier, importer)
  try {
    const alias = importer && asTool(() => resolveAlias(project, specifier, importer))
    return alias || resolveFilename.call(this, specifier, parent, ...rest)
  } catch (error) {
    const found = importer && asTool(() => resolveSource(project, specifier, importer))
    if (found) return found
    throw error
  }
}

// Node also sends every extension that it does not know here.
const loadScript = extensions['.js']
const loadOurs = (module: CommonJsModule, file: string) => {
  const ours = asTool(() => requiredCode(file))
  if (ours) module._compile(ours.code, file, ours.format)
  else loadScript?.(module, file)
}
for (const extension of ['.js', '.ts', '.tsx']) extensions[extension] = loadOurs
