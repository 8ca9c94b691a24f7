// A production build of 1,000 files, 100 of them marked and 10 with a global mock, beside the same source with no markers.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { alternate, clearCache, cost, MODULES, printRow, ratio, runNode, times, writeProject } from './measure.mjs'

function moduleText(index, withMarkers) {
  const [isMarked, hasMock] = [index % 10 === 0 && withMarkers, index % 100 === 0 && withMarkers]
  const dependency = Math.floor(index / 100)
  const target = hasMock ? 'mockable(Gateway, { by: Fake })' : isMarked ? 'mockable(Gateway)' : 'Gateway'
  const helpers = times(
    4,
    (n) =>
      `function step${n}(items: Item[]): Item[] {\n  return items.filter(({ id }) => id % ${n + 2} !== ${index % 2}).map((item) => ({ ...item, name: item.name.trim() }))\n}\n`,
  )
  return `${isMarked ? "import { mockable } from 'ts-mockable'\n" : ''}${hasMock ? `import * as Fake from '../mocks/gateway${dependency}.js'\n` : ''}import * as Gateway from './gateway${dependency}.js'
interface Item { id: number; name: string }
${helpers.join('')}export async function task${index}(items: Item[]): Promise<string> {
  return ${target}.load(step0(step1(step2(step3(items)))).length)
}\n`
}

function projectFor(scale, withMarkers) {
  const only = (text) => (withMarkers ? text : '')
  const vite = (options) =>
    `${only("import mockable from 'ts-mockable/vite'")}\nexport default { logLevel: 'error', plugins: [${only(`mockable(${options})`)}], build: { ssr: 'src/main.ts' } }`
  const compilerOptions = {
    target: 'es2022',
    module: 'esnext',
    moduleResolution: 'bundler',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'dist',
  }
  return writeProject({
    'tsconfig.json': JSON.stringify({
      compilerOptions: { ...compilerOptions, plugins: withMarkers ? [{ transform: 'ts-mockable/transformer' }] : [] },
      include: ['src'],
    }),
    'rollup.config.mjs': `import typescript from '@rollup/plugin-typescript'\n${only("import { mockableTransformers } from 'ts-mockable/transformer'")}
      export default { input: 'src/main.ts', output: { dir: 'dist' }, plugins: [typescript({ ${only('transformers: mockableTransformers()')} })] }`,
    'vite.config.mjs': vite(''),
    'vite.unchecked.mjs': vite('{ check: false }'),
    'src/main.ts': times(1000 * scale, (index) => `export { task${index} } from './module${index}.js'\n`).join(''),
    ...Object.fromEntries(times(1000 * scale, (index) => [`src/module${index}.ts`, moduleText(index, withMarkers)])),
    ...Object.fromEntries(
      times(10 * scale, (index) => [
        `src/gateway${index}.ts`,
        `export const load = async (id: number): Promise<string> => 'real ${index} ' + id\n`,
      ]),
    ),
    ...Object.fromEntries(
      times(10 * scale, (index) => [
        `mocks/gateway${index}.ts`,
        "export const load = async (id: number): Promise<string> => 'fake ' + id\n",
      ]),
    ),
  })
}

const VITE = ['vite/bin/vite.js', 'build', '-c']

export const vite = (settings) =>
  build(
    { 'Vite, check off': [...VITE, 'vite.unchecked.mjs'], 'Vite, check on': [...VITE, 'vite.config.mjs'] },
    settings,
  )

export const compilers = (settings) =>
  build({ tspc: ['ts-patch/bin/tspc.js'], Rollup: ['rollup/dist/bin/rollup', '-c', '--silent'] }, settings)

async function build(commands, { scale, rounds }) {
  const [marked, plain] = [true, false].map((withMarkers) => projectFor(scale, withMarkers))
  printRow('build', 'ours', 'without us', 'ratio')
  for (const [name, [tool, ...args]] of Object.entries(commands)) {
    const run = (dir) => {
      rmSync(join(dir, 'dist'), { recursive: true, force: true })
      return runNode(dir, [join(MODULES, tool), ...args])
    }
    const cold = () => (clearCache(marked), run(marked))
    // Only the text route keeps a cache. The differences sought are small, so the quick builds get more rounds.
    const isCached = name.startsWith('Vite')
    if (isCached || scale === 1) await cold()
    const samples = await alternate(
      { cold, plain: () => run(plain), ...(isCached && { warm: () => run(marked) }) },
      isCached ? 3 * rounds : rounds,
    )
    printRow(
      isCached ? `${name}, empty cache` : name,
      cost(samples.cold),
      cost(samples.plain),
      ratio(samples.cold, samples.plain),
    )
    if (isCached)
      printRow(`${name}, warm cache`, cost(samples.warm), cost(samples.plain), ratio(samples.warm, samples.plain))
  }
}
