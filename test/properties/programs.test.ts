import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import fc from 'fast-check'
import { rollup } from 'rollup'
import rollupPlugin from 'ts-mockable/rollup'
import { configure, isolated, mock } from 'ts-mockable/test'
import { mockableTransformers } from 'ts-mockable/transformer'
import { expect, test } from 'vitest'
import { createLibrary, programs, render } from './programs.ts'
import { NO_TIMEOUT, settings } from './settings.ts'

const require = createRequire(import.meta.url)
const ts = require('typescript')
// Any file that exists, so that the `auto` pattern is not reported as idle.
const FILE = resolve('test/properties/programs.ts')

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

const AUTO = { enable: true, auto: [FILE] }
const MODES = { erased: {}, enabled: { enable: true }, auto: AUTO, 'auto alone': { ...AUTO, isUnmarked: true } }

async function traceOf(code, mayUseRuntime, arrange = (_lib) => {}) {
  const { lib, trace } = createLibrary()
  const exports = {}
  const load = (name) =>
    name === 'lib' ? lib : mayUseRuntime && name === 'ts-mockable/runtime' ? require(name) : expect.unreachable(name)
  new Function('require', 'exports', code)(load, exports)
  await isolated(() => (arrange(lib), exports.run()))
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
          for (const [mode, { isUnmarked, ...options }] of Object.entries(MODES)) {
            const code = await build(isUnmarked ? render(statements, false) : source, { ...options, check: false })
            expect(await traceOf(code, options.enable), `${mode}, by the ${route} route:\n${code}`).toEqual(expected)
          }
        }
      }),
      settings(150),
    ),
  NO_TIMEOUT,
)

/** What each mock replaces, and how a line of the trace starts when that has run. */
const MOCKS = [
  [(lib) => mock(lib, 'call1', 'mocked'), '"call1" '],
  [(lib) => mock(lib.Thing.prototype, 'call1', 'mocked'), '"private" '],
  [(lib) => mock(lib, 'Thing', class {}), '"new" '],
]

test(
  'with one function mocked and warnings set to fail, the real one never runs in an auto-marked program that passes',
  async () => {
    const counts = { mocked: 0, told: 0 }
    await fc.assert(
      fc.asyncProperty(programs, async (statements) => {
        const source = render(statements, false)
        for (const [route, build] of Object.entries(ROUTES)) {
          const code = await build(source, { ...AUTO, check: false })
          const plain = await traceOf(code, true)
          for (const [arrange, start] of MOCKS) {
            const ranReal = (trace) => trace.slice(trace.indexOf('"run"')).filter((line) => line.startsWith(start))
            const trace = await traceOf(
              code,
              true,
              (lib) => (configure({ warnings: 'fail' }), lib.note('run'), arrange(lib)),
            ).catch(({ message }) => void expect(message).toMatch(/^ts-mockable: /))
            if (trace) expect(ranReal(trace), `by the ${route} route:\n${code}`).toEqual([])
            if (plain.slice(2).some((line) => line.startsWith(start))) counts[trace ? 'mocked' : 'told']++
          }
        }
      }),
      settings(100),
    )
    // Failing every test would satisfy the property too.
    expect(counts.mocked).toBeGreaterThan(counts.told)
  },
  NO_TIMEOUT,
)
