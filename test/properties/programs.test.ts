import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import fc from 'fast-check'
import { rollup } from 'rollup'
import rollupPlugin from 'ts-mockable/rollup'
import { isolated } from 'ts-mockable/test'
import { mockableTransformers } from 'ts-mockable/transformer'
import { expect, test } from 'vitest'
import { createLibrary, programs, render } from './programs.ts'
import { NO_TIMEOUT, settings } from './settings.ts'

const require = createRequire(import.meta.url)
const ts = require('typescript')
const FILE = resolve('program.ts')

function compile(source, options) {
  const compilerOptions = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
    noLib: true,
    noResolve: true,
    types: [],
  }
  const getSourceFile = (name, version) => ts.createSourceFile(name, source, version)
  const program = ts.createProgram([FILE], compilerOptions, {
    ...ts.createCompilerHost(compilerOptions),
    getSourceFile,
  })
  expect(program.getSyntacticDiagnostics(), source).toEqual([])
  const before = options ? mockableTransformers(options).before.map(({ factory }) => factory(program)) : []
  let output
  program.emit(undefined, (_, text) => (output = text), undefined, false, { before })
  return output
}

const ROUTES = {
  AST: compile,
  async text(source, options) {
    let transformed
    const load = { resolveId: (id) => id, load: () => source, transform: (code) => ((transformed = code), '') }
    await (
      await rollup({ input: FILE, plugins: [rollupPlugin(options), { name: 'program', ...load }], logLevel: 'silent' })
    ).close()
    return compile(transformed)
  },
}

const MODES = { erased: {}, enabled: { enable: true }, auto: { enable: true, auto: ['program.ts'] } }

async function traceOf(code, mayUseRuntime) {
  const { lib, trace } = createLibrary()
  const exports = {}
  const load = (name) =>
    name === 'lib' ? lib : mayUseRuntime && name === 'ts-mockable/runtime' ? require(name) : expect.unreachable(name)
  new Function('require', 'exports', code)(load, exports)
  await isolated(exports.run)
  return trace
}

test(
  'a program gives the same trace erased, enabled with nothing mocked, and written without markers, by both routes',
  () =>
    fc.assert(
      fc.asyncProperty(programs, async (statements) => {
        const expected = await traceOf(compile(render(statements, false)))
        const source = render(statements, true)
        for (const [route, build] of Object.entries(ROUTES)) {
          for (const [mode, options] of Object.entries(MODES)) {
            const code = await build(source, { ...options, check: false })
            expect(await traceOf(code, options.enable), `${mode}, by the ${route} route:\n${code}`).toEqual(expected)
          }
        }
      }),
      settings(150),
    ),
  NO_TIMEOUT,
)
