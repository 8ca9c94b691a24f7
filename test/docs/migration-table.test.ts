// Runs both cells of each row of the table in docs/migrating.md, the first with no plugin, and compares the results.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { section } from '../../scripts/markdown.mjs'
import { project, ROOT } from '../support/project.ts'

const ROWS = section(readFileSync(join(ROOT, 'docs/migrating.md'), 'utf8'), '### The table')
  .match(/^\| `.*/gm)
  .map((line) => line.split(' | ').map((cell) => /`(.*?)`/.exec(cell)[1]))

const PLAY = '§; return Game.play()'
const BOTH = '§; return [Game.play()[0], attempt(Game.label)]'
const CALLS = `Game.play(); §; Game.play(); return [SPY.mock.calls.length]`
const TIMED = 'CLOCK; const fired = Game.alarms(); §; return fired'

/** For each row, what runs around its cell, which is §, and the result. */
const CASES = [
  [BOTH, [6, 'threw']],
  [BOTH, [6, 'real']],
  ['§; return [Game.play()[0], Game.label(), Game.shake()].map(String)', ['undefined', 'undefined', 'undefined']],
  ['§; return Game.play()', [5, 5, 5]],
  ['§; return Game.play().length', 3],
  ['§; return Game.read()', 'in memory'],
  ['SIX; return [Game.play()[0], (§).roll()]', [6, -1]],
  ['const seen = §; Game.play(); return seen.mock.calls', [[4], [6], [8]]],
  ['const given = §; return given()', 6],
  [PLAY, [6, 6, 6]],
  [PLAY, [4, 6, 8]],
  ['§; return Game.play()[0].then((value) => ({ value }))', { value: 6 }],
  ['§; return Promise.all(Game.play()).catch(({ message }) => message)', 'lost'],
  [PLAY, [1, -1, -1]],
  [PLAY, [1, 2, -1]],
  [PLAY, [1, 6, 6]],
  [CALLS, [3]],
  [CALLS, [3]],
  ['SIX; §; return Game.play()', [-1, -1, -1]],
  ['SPY; Game.play(); return §', [[4], [6], [8]]],
  [
    'SPY; const check = () => void §; return [attempt(check), Game.play().length, attempt(check) ?? "passed"]',
    ['threw', 3, 'passed'],
  ],
  ['SPY; let played = false; setTimeout(() => (played = !!Game.play()), 20); §; return played', true],
  ['§; return Game.download()', 'stubbed'],
  ['§; return Game.tier()', 'gold'],
  ['§; return Game.now()', 86_400_000],
  ['CLOCK; §; return Game.now()', 86_400_000],
  [TIMED, [1000]],
  [TIMED, [1000, 5000]],
  ['CLOCK; §; return Game.now() > 1e12', true],
]

const DICE = `export const roll = (_sides) => -1; export const label = () => 'real'; export class Cup { shake() { return 'real' } }`
const GAME = `import { readFileSync } from 'node:fs'; import * as Dice from './dice.js'
  export const play = () => [4, 6, 8].map((sides) => Dice.roll(sides))
  export const label = () => Dice.label(), shake = () => new Dice.Cup().shake(), read = () => readFileSync('/nowhere/a', 'utf8')
  export const download = () => fetch('/a'), tier = () => process.env.TIER, now = () => Date.now()
  export function alarms() { const fired = []; for (const delay of [1000, 5000]) setTimeout(() => fired.push(delay), delay); return fired }`

const SIDES = [
  {
    SPY: "vi.spyOn(Dice, 'roll')",
    SIX: "vi.spyOn(Dice, 'roll').mockReturnValue(6)",
    CLOCK: 'vi.useFakeTimers({ now: 0 })',
  },
  { SPY: "spy(Dice, 'roll')", SIX: "mock(Dice, 'roll', 6)", CLOCK: 'const time = clock({ now: 0 })' },
]

function filesFor(side, index) {
  const isOurs = side === 1
  const cell = isOurs ? ROWS[index][1] : ROWS[index][0].replace('(path', "('./src/dice.js'")
  const hoisted = cell.startsWith('vi.mock(') ? cell : cell.includes('importActual') ? "vi.mock('./src/dice.js')" : ''
  const options = cell.startsWith('{ globalMocks') ? cell : '{}'
  const body = CASES[index][0]
    .replace(/^(?=.*SPY\.)/, 'SPY; ')
    .replace(/SPY|SIX|CLOCK/g, (name) => SIDES[side][name])
    .replace('§', hoisted === cell || options === cell ? '' : cell)
  const files = {
    'src/dice.js': index === 4 ? `throw new Error('cannot load'); ${DICE}` : DICE,
    'src/game.js': GAME,
    ...((index === 3 || index === 4) && { 'src/__mocks__/dice.js': 'export const roll = () => 5' }),
    'a.test.js': `import { expect, test, vi } from 'vitest'; import fs from 'node:fs'
      import { assertCalled, clearHistory, clock, fake, history, mock, real, rejects, resolves, restore, sequence, spy, stub, waitForCall } from 'ts-mockable/test'
      import * as Dice from './src/dice.js'; import * as Game from './src/game.js'
      const { impl, volume } = await vi.hoisted(async () => ({ impl: { roll: () => 6 }, volume: ${index === 5} && { ...(await import('memfs')).memfs({ '/nowhere/a': 'in memory' }).fs, default: {} } }))
      ${hoisted}
      const [error, now, fn] = [new Error('lost'), 86_400_000, () => 'stubbed']
      const attempt = (run) => { try { return run() } catch ({ message }) { return message && 'threw' } }
      test('row', async ({ task }) => {
        ${!isOurs && /\broll\b(?!')/.test(cell) && !cell.startsWith('vi.') ? "const roll = vi.spyOn(Dice, 'roll')" : ''}
        task.meta.result = await (async () => { ${body} })()
      })`,
  }
  const plugin = `((path, mockPath) => mockable({ auto: ['src/**'], packages: false, ...${options} }))('./src/dice.js', './src/__mocks__/dice.js')`
  const name = `${side}-${index}`
  return {
    files: Object.fromEntries(Object.entries(files).map(([file, text]) => [`${name}/${file}`, text])),
    config: `{ root: '${name}', plugins: [${isOurs ? plugin : ''}], test: { name: '${name}', pool: 'threads', testTimeout: 60000 } }`,
  }
}

let results
beforeAll(async () => {
  expect(ROWS).toHaveLength(CASES.length)
  const parts = ROWS.flatMap((_, index) => [filesFor(0, index), filesFor(1, index)])
  const app = project({
    ...Object.assign({}, ...parts.map(({ files }) => files)),
    'vitest.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { test: { projects: [${parts.map(({ config }) => config)}] } }`,
  })
  expect(await app.ok('vitest run --reporter default --reporter json --outputFile report.json')).not.toContain(
    'ts-mockable:',
  )
  const { testResults } = JSON.parse(app.read('report.json'))
  results = Object.fromEntries(
    testResults.map(({ name, assertionResults }) => [
      /(\d-\d+).a\.test/.exec(name)[1],
      assertionResults[0].meta.result,
    ]),
  )
})

test.each(ROWS.map((cells, index) => [...cells, index]))('%s does as %s', (_, __, index) => {
  expect([results[`0-${index}`], results[`1-${index}`]]).toEqual([CASES[index][1], CASES[index][1]])
})
