// Every marker form. «marked|plain» gives a piece of source with markers and as it would be written without.
// Each form exports `run`. `real` is its result with nothing mocked; `mocked`, with the mocks in MOCKS.

export const LIBRARY = {
  'src/lib.ts': `
export const limit = 10
export function send(to: string) { return 'real ' + to }
export function whoAmI(this: unknown) { return this === undefined ? 'unbound' : 'bound' }
export function tag(parts: TemplateStringsArray, ...values: unknown[]) { return parts.join('/') + values.join() }
export function pair<T>(value: T) { return [value, value] }
export class Client { constructor(public url: string) {} static create() { return 'real static' } }
export const nested = { deep: { read(path: string) { return 'real ' + path } } }
export default function greet(name: string) { return 'hello ' + name }
`,
  'src/mixed.ts': `
export interface Shape { sides: number }
export const Fake = { send: (to: string) => 'mixed ' + to }
export const other = 'other'
export const unused = 'unused'
`,
  'src/effect.ts': `;(globalThis as any).effect = 'ran'\nexport {}\n`,
}

export const FAKE = `export function send(to: string) { return 'fake ' + to }\nexport default (name: string) => 'fake hello ' + name\n`

export const MOCKS = `
  mock(Lib, 'send', (to) => 'mock ' + to).mock('limit', 99).mock('default', 'mock hello').mock('tag', 'mock tag')
  mock(Lib, 'Client', { url: 'mock url' })
  mock(Lib.Client, 'create', 'mock static')
  mock(Lib.nested.deep, 'read', 'mock read')
  mock(globalThis, 'parseInt', 7)
  mock(os, 'tmpdir', 'mock tmp')
`

const marker = `«import { mockable } from 'ts-mockable'\n|»`
const defmock = `«import { defmock } from 'ts-mockable'\n|»`
const lib = `import * as Lib from '../lib.js'\n`
const fake = `«import * as Fake from '../../mocks/fake.js'\n|»`
const LIB = '«mockable(Lib)|Lib»'
const simple = (expression) => `${marker}${lib}export const run = () => ${expression}\n`

const form = (source, real, mocked, faked = real) => ({ source, real, mocked, faked })

export const FORMS = {
  'namespace import': form(simple(`${LIB}.send('a')`), 'real a', 'mock a'),
  'global mock': form(
    `${marker}${lib}${fake}export const run = () => «mockable(Lib, { by: Fake })|Lib».send('a')\n`,
    'real a',
    'mock a',
    'fake a',
  ),
  'what a global mock leaves out': form(
    `${marker}${lib}${fake}export const run = () => «mockable(Lib, { by: Fake })|Lib».pair(1)\n`,
    [1, 1],
    [1, 1],
  ),
  'named import': form(
    `${marker}import { send } from '../lib.js'\nexport const run = () => «mockable(send)|send»('a')\n`,
    'real a',
    'mock a',
  ),
  'renamed import with a global mock': form(
    `${marker}import { send as post } from '../lib.js'\n«import { send as fakeSend } from '../../mocks/fake.js'\n|»export const run = () => «mockable(post, { by: fakeSend })|post»('a')\n`,
    'real a',
    'mock a',
    'fake a',
  ),
  'default import': form(
    `${marker}import hello from '../lib.js'\n«import by from '../../mocks/fake.js'\n|»export const run = () => «mockable(hello, { by })|hello»('a')\n`,
    'hello a',
    'mock hello',
    'fake hello a',
  ),
  'this of a named import': form(
    `${marker}import { whoAmI } from '../lib.js'\nexport const run = () => «mockable(whoAmI)|whoAmI»()\n`,
    'unbound',
    'unbound',
  ),
  'exported const of the same file': form(
    `${marker}export const own = { size: () => 3 }\nexport const twice = (n: number) => n * 2\nexport const run = () => «mockable(twice)|twice»(«mockable(own)|own».size())\n`,
    6,
    6,
  ),
  'built-in': form(
    `${marker}import * as os from 'node:os'\nexport const run = () => «mockable(os)|os».tmpdir() === os.tmpdir()\n`,
    true,
    false,
  ),
  globalThis: form(
    `${marker}export const run = () => «mockable(globalThis)|globalThis».parseInt('1') + «mockable(parseInt)|parseInt»('2')\n`,
    3,
    14,
  ),
  chain: form(simple(`${LIB}.nested.deep.read('p')`), 'real p', 'mock read'),
  static: form(simple(`${LIB}.Client.create()`), 'real static', 'mock static'),
  constructor: form(simple(`new «(mockable(Lib).Client)|Lib.Client»('u').url`), 'u', 'mock url'),
  'imported constructor': form(
    `${marker}import { Client } from '../lib.js'\nexport const run = () => new «(mockable(Client))|Client»('u').url\n`,
    'u',
    'mock url',
  ),
  value: form(simple(`${LIB}.limit + 1`), 11, 100),
  'optional chain': form(
    `${marker}${lib}const pick = (some: boolean) => (some ? Lib : undefined)\nexport const run = () => [«mockable(pick(true))|pick(true)»?.send?.('a'), «mockable(pick(false))|pick(false)»?.nested.deep.read('p') ?? 'none']\n`,
    ['real a', 'none'],
    ['mock a', 'none'],
  ),
  'computed key': form(
    `${marker}${lib}const key = 'send'\nexport const run = () => ${LIB}[key]('a')\n`,
    'real a',
    'mock a',
  ),
  'tagged template': form(simple(`${LIB}.tag\`a\${1}b\``), 'a/b1', 'mock tag'),
  'call and apply': form(
    simple(`[${LIB}.send.call(null, 'a'), ${LIB}.send.apply(null, ['b']), ${LIB}.send.bind(null, 'c')()]`),
    ['real a', 'real b', 'real c'],
    ['mock a', 'mock b', 'mock c'],
  ),
  'passed on': form(simple(`['a'].map(${LIB}.send)`), ['real a'], ['mock a']),
  stored: form(
    `${marker}${lib}const db = ${LIB}\nexport const run = () => [db.send('a'), db.nested.deep.read('p')]\n`,
    ['real a', 'real p'],
    ['mock a', 'mock read'],
  ),
  destructured: form(
    `${marker}${lib}const { send: load, whoAmI } = ${LIB}\nexport const run = () => [load('a'), whoAmI()]\n`,
    ['real a', 'unbound'],
    ['mock a', 'unbound'],
  ),
  'stored in a field': form(
    `${marker}${lib}class Service { lib = ${LIB} }\nconst service = new Service()\nexport const run = () => service.lib.send('a')\n`,
    'real a',
    'mock a',
  ),
  'written through': form(
    `${marker}const state = { count: 1 }\nexport const run = () => { «mockable(state)|state».count = 5; return ++«mockable(state)|state».count }\n`,
    6,
    6,
  ),
  nested: form(simple(`${LIB}.send(${LIB}.send('a'))`), 'real real a', 'mock mock a'),
  defmock: form(
    `${defmock}${lib}${fake}«/** The mailer. */\nconst mailer = defmock(Lib, { by: Fake })\n|»export const run = () => [«mailer()|Lib».send('a'), «mailer()|Lib».send('b')]\n`,
    ['real a', 'real b'],
    ['mock a', 'mock b'],
    ['fake a', 'fake b'],
  ),
  'defmock of a function and of a path, beside another constant': form(
    `${defmock}import { send, nested } from '../lib.js'\nconst «sender = defmock(send), |»to = 'a'«, deep = defmock(nested.deep)|»\nexport const run = () => [«sender()|send»(to), «deep()|nested.deep».read('p')]\n`,
    ['real a', 'real p'],
    ['mock a', 'mock read'],
  ),
  'global mock declared in the file': form(
    `${marker}${lib}${fake}«const local = { send: (to: string) => 'local ' + Fake.send(to) }\n|»export const run = () => «mockable(Lib, { by: local })|Lib».send('a')\n`,
    'real a',
    'mock a',
    'local fake a',
  ),
  'alias beside a local named mockable, and a parameter that shadows it': form(
    `«import { mockable as m } from 'ts-mockable'\n|»${lib}const mockable = (_: unknown) => ({ send: (to: string) => 'local ' + to })\nconst inner = (m: typeof mockable) => m(Lib).send('c')\nexport const run = () => [«m(Lib)|Lib».send('a'), mockable(Lib).send('b'), inner(mockable)]\n`,
    ['real a', 'local b', 'local c'],
    ['mock a', 'local b', 'local c'],
  ),
  'namespace import of the marker': form(
    `«import * as T from 'ts-mockable'\n|»${lib}export const run = () => «T.mockable(Lib)|Lib».send('a')\n`,
    'real a',
    'mock a',
  ),
  'one import of the mock, a type and a value': form(
    `${marker}${lib}import { «Fake, |»TYPE Shape, other } from '../mixed.js'\nconst shape: Shape = { sides: 3 }\nexport const run = () => «mockable(Lib, { by: Fake })|Lib».send(other + shape.sides)\n`,
    'real other3',
    'mock other3',
    'mixed other3',
  ),
  'side-effect import': form(
    `${marker}import '../effect.js'\n${lib}«import { type Extra, send } from '../../mocks/fake.js'\n|»export const run = () => «mockable(Lib, { by: { send } satisfies Extra })|Lib».send((globalThis as any).effect)\n`,
    'real ran',
    'mock ran',
    'fake ran',
  ),
  parentheses: form(
    `${marker}${lib}const none = [Lib].at(1)\nconst get = () => Lib\nexport const run = async () => [
  «mockable(none ?? Lib)|(none ?? Lib)».send('a'),
  «mockable(await Promise.resolve(Lib))|(await Promise.resolve(Lib))».send('b'),
  new («mockable(get())|get()».Client)('u').url,
  «mockable(get()?.nested)|(get()?.nested)».deep.read('p'),
  (() => «mockable({ one: () => 1 })|({ one: () => 1 })».one())(),
]\n`,
    ['real a', 'real b', 'u', 'real p', 1],
    ['mock a', 'mock b', 'mock url', 'mock read', 1],
  ),
  'no semicolons': form(
    `«import { defmock, mockable } from 'ts-mockable'\n|»${lib}const none = [Lib].at(1)\nexport function run() {
  const seen: unknown[] = []
  const note = (value: unknown) => seen.push(value)
  «mockable(none ?? Lib)|;(none ?? Lib)».send('a')
  note(1)
  «mockable({ note })|;({ note })».note(2)
«  const lib = defmock(Lib)\n|»  ;[3].forEach(note)
  return [...seen, «lib()|Lib».send('a')]
}\n`,
    [1, 2, 3, 'real a'],
    [1, 2, 3, 'mock a'],
  ),
  'several lines': form(
    `${marker}${lib}${fake}export const run = () => «mockable(Lib, {\n  by: Fake,\n})|Lib»\n  .send('a')\n  .toUpperCase()\n`,
    'REAL A',
    'MOCK A',
    'FAKE A',
  ),
  comments: form(
    `/* Licence. */\n\n// About this file.\n${marker}${lib}// The call.\nexport const run = () => /* here */ ${LIB}.send('a') // done\n`,
    'real a',
    'mock a',
  ),
  'type syntax': form(
    simple(`[«mockable<typeof Lib>(Lib)|Lib»!.pair<string>('a'), (${LIB}.send as (to: string) => string)('b')]`),
    [['a', 'a'], 'real b'],
    [['a', 'a'], 'mock b'],
  ),
}

export const side = (source, which) =>
  source.replace(/«([^]*?)\|([^|]*?)»/g, (_, marked, plain) => (which === 'marked' ? marked : plain))

/** The forms as a project. `main` is the rest of src/main.ts, which has `runAll`. */
export function formFiles(which, host, main, fakeSource = FAKE) {
  const forms = Object.entries(FORMS)
  const sources = forms.map(([, { source }], index) => [
    `src/forms/${index}.ts`,
    side(source, which).replace('TYPE ', /verbatim/.test(host.name) ? 'type ' : ''),
  ])
  return {
    ...LIBRARY,
    ...Object.fromEntries(sources),
    ...(which === 'marked' && { 'mocks/fake.ts': `export type Extra = object\n${fakeSource}` }),
    'src/main.ts': `${forms.map((_, index) => `import { run as run${index} } from './forms/${index}.js'`).join('\n')}
const runAll = async () => ({ ${forms.map(([name], index) => `[${JSON.stringify(name)}]: await run${index}()`).join(', ')} })
${main}\n`,
  }
}

export const expected = (kind) =>
  Object.fromEntries(Object.entries(FORMS).map(([name, results]) => [name, results[kind]]))
