// Random programs over a library that traces all that is done to it. «target» is a marker's place.
import fc from 'fast-check'

const oneOf = (...choices) => fc.constantFrom(...choices)
const format = (build, ...parts) => fc.tuple(...parts).map((values) => build(...values))

const OWNERS = [
  'Lib',
  'object',
  'Lib.object',
  'instance',
  'nothing ?? object',
  'flip() ? object : Lib',
  'get()',
  'get()?.object',
  'await get()',
  '{ ...Lib }',
  'new Lib.Thing',
  'object as any',
  'Lib.object!',
  'nothing',
]
const MEMBERS = [
  '.call1',
  '.call1',
  '?.call1',
  '.call1?.',
  "['call1']",
  '[key()]',
  '.object.call1',
  '?.object?.call1',
  '.lazy.call1',
  '.fail',
  '.absent',
  '.absent?.',
  '.call1.call',
  '.Thing.make',
]

/** Calls of `call1` and its kin that were stored, bound or inherited when the program loaded. */
const HELD = [
  'bound(7)',
  'service.run()',
  'service.field()',
  'new Heir().call1(8)',
  'new Heir().inherited()',
  'new deps.Thing().count',
  'defaults()',
]
const FUNCTIONS = [
  'call1',
  'stored',
  'deps.wipe',
  'deps.list[0]',
  'bound',
  'service.field',
  'get().call1',
  '(nothing ?? stored)',
  'local',
]
const USES = [
  '[9].map(ƒ).length',
  'relay(ƒ)',
  'invoke(ƒ)',
  'ƒ.call(object, 10)',
  'ƒ.apply(instance, [11])',
  'ƒ.bind(object, 12)()',
  'ƒ?.(13)',
  'ƒ`b`',
  'Reflect.apply(ƒ, undefined, [])',
  'relayMember({ call1: ƒ })',
  '({ own: ƒ }).own()',
  'await Promise.resolve(14).then(ƒ)',
]
/** With LINKS, chains in which `?.` may skip any part, and an absent member must throw unless it does. */
const HOLDERS = ['deps', 'deps.none', 'deps.shy', 'deps.spied', 'nothing', 'get()', "'text'"]
const LINKS = [
  '.wipe',
  '?.wipe',
  '.wipe?.',
  '?.object.call1',
  '?.absent.call1',
  '?.absent?.call1',
  '?.get().object.call1',
  '.get?.().call1',
  '.absent?.().call1',
  '?.[key()]',
  '?.object[key()]',
  '?.maker()',
  '?.object!.lazy.call1',
  '?.toString().concat',
]

const { expression } = fc.letrec((tie) => {
  const args = fc.array(tie('expression'), { maxLength: 2 }).map((list) => list.join(', '))
  const marked = format((owner, by) => `«${owner}${by}»`, oneOf(...OWNERS), oneOf('', '', '§{}', '§{\n by: {},\n}'))
  return {
    expression: fc.oneof(
      { depthSize: 'small', maxDepth: 4, withCrossShrink: true },
      oneOf(
        '1',
        "'text'",
        '{ a: [1] }',
        'flip()',
        'named().call1()',
        'kept.call1(2)',
        'kept.object.call1(3)',
        'picked(4)',
        'local(5)',
        'Lib.call1(6)',
        ...HELD,
      ),
      format((owner, member, list) => `${owner}${member}(${list})`, marked, oneOf(...MEMBERS), args),
      format(
        (owner, member) => `${owner}${member}`,
        marked,
        oneOf('.count', '?.count', '.object', '.lazy.count', '.count++', '.call1`a${1}`', '.call1.length'),
      ),
      format((owner, list) => `new (${owner}.Thing)(${list}).count`, marked, args),
      format((owner, value) => `(${owner}.count = ${value})`, marked, tie('expression')),
      format((name, list) => `«${name}»(${list})`, oneOf('call1', 'renamed', 'byDefault', 'local'), args),
      format((owner, list) => `(${owner}.call1 as any)(${list})`, marked, args),
      format((owner) => `(() => ${owner.replace('await ', '')}.call1())()`, marked),
      format(
        (a, operator, b) => `(${a} ${operator} ${b})`,
        tie('expression'),
        oneOf('&&', '??', ',', '==='),
        tie('expression'),
      ),
      format((holder, link, list) => `${holder}${link}(${list})`, oneOf(...HOLDERS), oneOf(...LINKS), args),
      format((use, fn) => use.replace('ƒ', fn), oneOf(...USES), oneOf(...FUNCTIONS)),
      format(
        (list) => `((m) => m(${list}))(local)`,
        args.filter((list) => !list.includes('«') && !list.includes('await')),
      ),
    ),
  }
})

const statement = fc.oneof(
  format((value) => `note(${value})`, expression),
  // Bare, so that a marker opens a line after one with no semicolon.
  format((value) => `note(0)\n${value.startsWith('«') ? '¶' : 'void '}${value}`, expression),
  format((test, value) => `if (${test}) note(${value})`, expression, expression),
)

export const programs = fc.array(statement, { minLength: 1, maxLength: 5 })

export function render(statements, withMarkers) {
  const source = `import * as Lib from 'lib'
import byDefault, { call1, call1 as renamed, flip, get, instance, key, note, nothing, object, relay, relayMember, spyOn } from 'lib'
${withMarkers ? "import { mockable as m, defmock } from 'ts-mockable'\nconst named = defmock(Lib.object)" : 'const named = () => Lib.object'}
const kept = «Lib»
const { call1: picked } = «object»
function local(this: unknown, ...args: unknown[]) { return note(this, ...args) }
const stored = call1
const bound = Lib.call1.bind(object, 'bound')
const shy = { get wipe() { note('shy'); return stored } }
const deps: any = { wipe: call1, list: [renamed], Thing: Lib.Thing, object, get, maker: () => stored, shy, spied: spyOn({ wipe: stored, object }) }
const invoke = (callback: any) => callback('invoked')
const defaults = ({ wipe } = deps, result = wipe('default')) => result
class Heir extends Lib.Thing { inherited() { return super.call1('super') } }
const service = new (class { field = call1; #own = stored; run() { return this.#own(this.field()) } })()
export async function run() {
${statements.map((text) => `  try {\n${text}\n  } catch (error) { note('caught', error) }`).join('\n')}
}`
  return source.replace(/(¶?)«([^§»]*)(?:§([^»]*))?»/g, (_, opensLine, target, options) =>
    withMarkers
      ? `m(${target}${options ? `, ${options}` : ''})`
      : /^\w+$/.test(target)
        ? target
        : `${opensLine && ';'}(${target})`,
  )
}

/** A fresh library, and the trace that it writes. */
export function createLibrary() {
  const trace = []
  const names = new Map()
  const show = (value) => {
    if (value instanceof Error) return value.name
    if (typeof value === 'function') return 'function'
    return names.get(value) ?? (value?.call1 ? 'another owner' : JSON.stringify(value))
  }
  const note = (...values) => trace.push(values.map(show).join(' '))
  function call1(...args) {
    return note('call1', this, ...args)
  }
  function fail() {
    throw new RangeError(String(note('fail', this)))
  }
  class Thing {
    #secret = 'private'
    count = 0
    object = object
    constructor(...args) {
      note('new', new.target === Thing, ...args)
    }
    static make(...args) {
      return note('make', this === Thing, ...args)
    }
    call1(...args) {
      return note(this.#secret, this, ...args)
    }
  }
  const object = { call1, fail, Thing, count: 0 }
  Object.defineProperties(object, { object: { value: object }, lazy: { get: () => (note('getter'), object) } })
  let flips = 0
  const lib = {
    __esModule: true,
    default: call1,
    call1,
    fail,
    Thing,
    object,
    note,
    relay: (callback) => callback('relayed'),
    relayMember: (holder) => holder.call1('relayed'),
    spyOn: (target) => new Proxy(target, { get: (_, key) => (note('trap', String(key)), target[key]) }),
    count: 0,
    nothing: undefined,
    instance: new Thing(),
  }
  Object.assign(lib, {
    flip: () => flips++ % 2 === 0,
    get: () => (note('get'), lib),
    key: () => (note('key'), 'call1'),
  })
  names.set(lib, 'Lib').set(object, 'object').set(lib.instance, 'instance')
  return { lib, trace }
}
