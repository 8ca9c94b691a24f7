// Hot calls between auto-marked files that nobody mocks, while an unrelated mock is live, beside the same files unmarked.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { alternate, median, MODULES, printRow, ratio, runNode, writeProject } from './measure.mjs'

const SOURCE = {
  'src/unrelated.ts': 'export const send = () => 0',
  'src/words.ts': `
    export const normalise = (word: string) => word.trim().toLowerCase()
    export function count(counts: Map<string, number>, word: string) { counts.set(word, (counts.get(word) ?? 0) + 1) }`,
  'src/hash.ts': `
    export const mix = (hash: number, n: number) => (((hash << 5) - hash) ^ n ^ (hash >>> 15)) | 0
    export const clamp = (n: number, max: number) => (n < 0 ? -n : n) % max`,
  'src/add.ts': 'export const add = (a: number, b: number) => (a + b) | 0',
  'src/hasher.ts': `
    export class Hasher {
      hash = 1
      mix(n: number) { this.hash = (((this.hash << 5) - this.hash) ^ n ^ (this.hash >>> 15)) | 0 }
      clamp(max: number) { return (this.hash < 0 ? -this.hash : this.hash) % max }
    }`,
  'src/work.ts': `
    import { add } from './add.js'
    import { clamp, mix } from './hash.js'
    import { Hasher } from './hasher.js'
    import { count, normalise } from './words.js'
    const words = Array.from({ length: 500 }, (_, index) => ' Word' + index)
    export function strings(turns: number) {
      const counts = new Map<string, number>()
      for (let turn = 0; turn < turns; turn++) count(counts, normalise(words[turn % 500]))
      return counts.size
    }
    export function tiny(turns: number) {
      let hash = 1
      for (let turn = 0; turn < turns; turn++) hash = mix(hash, clamp(hash, 1000 + (turn & 63)))
      return hash
    }
    export function methods(turns: number) {
      const hasher = new Hasher()
      for (let turn = 0; turn < turns; turn++) hasher.mix(hasher.clamp(1000 + (turn & 63)))
      return hasher.hash
    }
    export function sum(turns: number) {
      let total = 0
      for (let turn = 0; turn < turns; turn++) total = add(total, turn)
      return total
    }`,
}

const WORK = {
  'a string-and-Map loop': ['strings', 4e6],
  'two tiny functions': ['tiny', 4e7],
  'two tiny methods': ['methods', 4e7],
  'one addition': ['sum', 1e8],
}

/** With `together`, a second test is running, so each call must also ask whose it is. */
const testFile = (from, [name, turns], isMarked, together) => `import { test } from '${from}'
  import { writeFileSync } from 'node:fs'
  ${isMarked ? "import { mock } from 'ts-mockable/test'" : ''}
  import * as Unrelated from './src/unrelated.js'
  import { ${name} as work } from './src/work.js'
  const pause = () => new Promise((resolve) => setTimeout(resolve, 20))
  const run = ${together ? 'test.concurrent' : 'test'}
  run('works', async () => {
    ${isMarked ? "mock(Unrelated, 'send', 1)" : ''}
    await new Promise((resolve) => setTimeout(resolve, 5))
    const start = performance.now()
    let result, halfway
    for (let batch = 0; batch < 100; batch++) {
      if (batch === 50) halfway = performance.now()
      result = work(${turns / 100})
    }
    const end = performance.now()
    writeFileSync('result.json', JSON.stringify({ time: end - start, secondHalf: end - halfway, result }))
  }, 600_000)
  run('waits', pause, 600_000)`

const RUNNERS = {
  Vitest: (auto) => ({
    from: 'vitest',
    args: ['vitest/vitest.mjs', 'run'],
    files: {
      'vitest.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable({ auto: ${auto} })] }`,
    },
  }),
  Jest: (auto) => ({
    from: '@jest/globals',
    args: ['jest/bin/jest.js'],
    files: {
      'package.json': `{ "jest": { "preset": "ts-mockable/jest", "transform": { "\\\\.ts$": ["ts-mockable/jest/transform", { "auto": ${auto} }] } } }`,
    },
  }),
}

export async function hot({ scale, rounds }) {
  printRow('work', 'runner', 'unmarked', 'auto', 'auto, beside a concurrent test', 'auto, second half')
  for (const [title, [name, turns]] of Object.entries(WORK)) {
    for (const [runner, configure] of Object.entries(RUNNERS)) {
      const contender = (isMarked, together) => {
        const { from, args, files } = configure(isMarked ? '["src/**"]' : '[]')
        const dir = writeProject({
          ...SOURCE,
          ...files,
          'a.test.ts': testFile(from, [name, turns * scale], isMarked, together),
        })
        return async () => {
          await runNode(dir, [join(MODULES, args[0]), ...args.slice(1)])
          return JSON.parse(readFileSync(join(dir, 'result.json'), 'utf8'))
        }
      }
      const { plain, alone, together } = await alternate(
        { plain: contender(false, false), alone: contender(true, false), together: contender(true, true) },
        rounds,
      )
      if (new Set([...plain, ...alone, ...together].map(({ result }) => result)).size > 1)
        throw new Error('The results differ.')
      const each = (median(plain.map(({ time }) => time)) * 1e6) / (turns * scale)
      printRow(
        title,
        runner,
        `${each.toFixed(1)} ns a turn`,
        ratio(alone, plain),
        ratio(together, plain),
        ratio(alone, plain, 'secondHalf'),
      )
    }
  }
}
