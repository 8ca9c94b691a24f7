// A small app with one global mock, for the tests that vary or break a part of it.
export const MAILER = `
export function send(to: string, subject?: string): string { return 'real ' + to + (subject ?? '') }
export function verify(to: string): boolean { return to.includes('@') }
`

export const GOOD_MOCK = `export function send(to: string, _subject?: string): string { return 'fake ' + to }\n`
export const WRONG_MOCK = `export function sned(to: string): string { return to }\nexport function verify(to: number): boolean { return to > 0 }\n`

export const MAIN = `import { mockable } from 'ts-mockable'
import * as Mailer from './mailer.js'
import * as FakeMailer from '../mocks/mailer.js'

console.log(mockable(Mailer, { by: FakeMailer }).send('ada'))
`

export const mailerApp = (mock = GOOD_MOCK) => ({
  'src/mailer.ts': MAILER,
  'mocks/mailer.ts': mock,
  'src/main.ts': MAIN,
})

export const VITEST = (options = '', test = '{}') => ({
  'vitest.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable(${options})], test: ${test} }`,
})

export const MAIN_TEST = {
  'main.test.ts': `import { test } from 'vitest'\ntest('loads', () => import('./src/main.js'), 60_000)`,
}
