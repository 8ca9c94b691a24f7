// What `auto` reaches. Every case runs in several tests at once, each with an answer of its own, and then alone.
import assert from 'node:assert/strict'
import childProcess from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'
import { runInNewContext } from 'node:vm'
import { createElement, memo } from 'react'
import { renderToStaticMarkup } from 'react-dom/server'
import {
  _,
  assertCalled,
  callCount,
  configure,
  fake,
  history,
  isolated,
  mock,
  refuteCalled,
  resolves,
  spy,
  stub,
  throws,
} from 'ts-mockable/test'
import * as Lib from './app/lib.js'
import * as Other from './app/other.js'
import { elements, Page, Slotted } from './app/page.js'
import * as Ui from './app/ui.js'
import * as Use from './app/use.js'

// Jest's realm has other prototypes than `assert`'s.
const equal = (actual, expected) => assert.equal(JSON.stringify(actual), JSON.stringify(expected))
const render = () => renderToStaticMarkup(createElement(Page))

/** Each sets its mocks, and returns the check to make once the other tests have set theirs. */
const CASES = {
  'a function, under whatever name'(own) {
    mock(Lib, 'wipe', own).mock('save', `${own} save`).mock('tag', `${own} tag`)
    return () => {
      equal(Use.byAnyName(), Array(10).fill(own))
      equal(
        [Use.inFields(), Use.asDefault(), Use.tagged()],
        [[`${own} save`, own, 'real read'], `${own} save`, `${own} tag`],
      )
      equal(
        history(Lib).map(({ name }) => name),
        [...Array(10).fill('wipe'), 'save', 'wipe', 'save', 'tag'],
      )
    }
  },
  'a strict fake, under whatever name'() {
    fake(Lib, {}, { strict: true })
    return () => {
      for (const use of [Use.byAnyName, Use.inFields, Use.asDefault, Use.constructed, Use.bound])
        assert.throws(use, /the strict fake leaves it out/)
    }
  },
  'a class, its statics and instanceof'(own) {
    class Double {
      read = () => own
      static open = () => `${own} open`
    }
    mock(Lib, 'Store', Double)
    return () => {
      equal([Use.constructed(), Use.statics()], [own, [`${own} open`, `${own} open`]])
      equal([Use.makeStore(), Lib.store, {}].map(Use.isStore), [true, true, false])
    }
  },
  'a class that is faked by its statics alone'(own) {
    fake(Lib, { Store: { open: () => own } })
    return () => equal(Use.statics(), [own, own])
  },
  'a method, by its prototype'(own) {
    mock(Lib.Store.prototype, 'read', own)
    return () => equal([Use.instances(), Use.inFields()[2], Use.bound()[1]], [[own, own, `cached ${own}`], own, own])
  },
  'a method, by its instance'(own) {
    mock(Lib.store, 'read', own)
    return () => {
      equal([Use.instances(), Use.inFields()[2], Use.bound()[1]], [['real read', own, 'cached real read'], own, own])
      assertCalled(Lib.store, 'read', { times: 3 })
    }
  },
  'an exported object that the code has kept'(own) {
    fake(Lib, { store: { read: () => own } })
    return () => {
      equal([Use.instances()[1], Use.inFields()[2]], [own, own])
      assertCalled(Lib.store, 'read', { times: 2 })
    }
  },
  globals(own, number) {
    mock(globalThis, 'fetch', resolves(new Response(own))).mock('Date', new Date(number))
    mock(Date, 'now', number)
    mock(Math, 'random', number)
    mock(process, 'exit', throws(new Error(own))).mock('platform', own)
    mock(console, 'log', undefined)
    return async () => {
      equal([await Use.download(), Use.times(), Use.random(), Use.platform()], [own, [number, number], number, own])
      assert.throws(Use.quit, { message: own })
      Use.shout()
      assertCalled(console, 'log', { args: ['shouted'], times: 1 })
    }
  },
  values(own, number) {
    mock(Lib, 'limit', number).mock('absent', { run: () => own })
    mock(Lib.context, 'repo', own).mock('zone', own)
    return () =>
      equal(
        [Use.limits(), Use.repo(), Use.zones(), Use.runAbsent()],
        [[...Array(5).fill(number), 10], own, [own, own, own], own],
      )
  },
  'values that nobody mocked are themselves'(own) {
    mock(Other, 'unrelated', own)
    spy(Lib, 'wipe')
    return () => {
      const found = Use.themselves()
      for (const name of ['wipe', 'Store', 'store', 'context']) assert.equal(found[name], Lib[name])
      equal([Use.limits(), Use.runAbsent()], [Array(6).fill(10), 'skipped'])
    }
  },
  'JSX tags'(own) {
    const show = ({ name = '' }) => `[${own}${name}]`
    mock(Ui, 'Child', show).mock('Button', show).mock('Card', show).mock('Field', null).mock('Legacy', show)
    return () => {
      equal(render(), `[${own}a][${own}b][${own}][${own}c][${own}]`)
      assertCalled(Ui, 'Card', { args: [{ name: 'c' }, _], times: 1 })
      const [first, second] = [elements(), elements()]
      equal(
        first.map(({ type }, index) => type === second[index].type),
        [true, true, true],
      )
    }
  },
  'a JSX tag that is spied on, or mocked by a wrapped component'(own) {
    spy(Ui, 'Field')
    mock(
      Ui,
      'Button',
      memo(() => own),
    )
    return () => {
      equal(render(), `<i>real a</i><i>real b</i>${own}<p>real c</p><b>real d</b><u>real</u>`)
      assertCalled(Ui, 'Field', { args: [{ name: 'd' }, _], times: 1 })
      for (const name of ['Button', 'Card', 'Child']) assert.throws(() => refuteCalled(Ui, name), /were not recorded/)
    }
  },
  'promisify and bind, done at load'(own) {
    mock(childProcess, 'exec', (_command, done) => done(null, own, ''))
    mock(Lib, 'wipe', (id) => `${own} ${id}`)
    return async () => equal([await Use.command(), Use.bound()[0]], [own, `${own} bound`])
  },
  'a site that has gone quiet'(own) {
    const [hot, other] = [new Lib.Store(), new Lib.Store()]
    equal(Use.spin(500, hot), 'real wipereal read')
    mock(Lib, 'wipe', own)
    mock(other, 'read', own)
    return () => equal([Use.spin(500, hot), Use.spin(1, other)], [`${own}real read`, own + own])
  },
  'a site that is hot in another test'(own, number) {
    if (number % 2 === 0) mock(Lib, 'wipe', own)
    const expected = `${number % 2 === 0 ? own : 'real wipe'}real read`
    const spin = () => Use.spin(number % 2 === 0 ? 1 : 3000, Lib.store)
    return async () => {
      await sleep(20)
      for (const later of [
        queueMicrotask,
        process.nextTick,
        setImmediate,
        (done) => done(),
        (done) => isolated(done),
      ]) {
        for (let round = 0; round < 3; round++)
          equal([await new Promise((resolve) => later(() => resolve(spin()))), spin()], [expected, expected])
      }
      equal(
        isolated(() => (spin(), isolated(() => (mock(Lib, 'wipe', 'inner'), spin())))),
        'innerreal read',
      )
    }
  },
  'an import that has become hot'(own) {
    mock(Lib, 'wipe', own)
    return () => {
      const hot = () => Use.spinImports(40_000)
      equal(hot(), ['real save', 10, true])
      Lib.choose(Lib.wipe)
      try {
        equal(Use.spinImports(1), [own, 10, true])
      } finally {
        Lib.choose(Lib.save)
      }
      equal(hot(), ['real save', 10, true])
      mock(Lib, 'withLimit', 5)
      equal(Use.spinImports(1), ['real save', 5, true])
    }
  },
  'an import that is only recorded'(own) {
    return async () => {
      for (const turn of [0, 1, 2]) {
        Use.wipeResultOf(() => `${own}.${turn}`)
        // The inner call comes to the site between the outer one's callee and its arguments.
        Use.wipeResultOf(() => isolated(() => Use.wipeResultOf(() => 'inner')))
        await sleep(1)
      }
      equal(
        history(Lib, 'wipe').map(({ args }) => args[0]),
        [0, 1, 2].flatMap((turn) => [`${own}.${turn}`, 'real wipe']),
      )
      equal(
        Use.wipeResultOf(() => void mock(Lib, 'wipe', own)),
        own,
      )
    }
  },
  'a mock that is set while a call waits for its argument'(own) {
    // So few calls are recorded that the sites go quiet.
    configure({ maxCalls: 20 })
    return async () => {
      for (let turn = 0; turn < 3; turn++)
        equal(await Use.afterWaiting(1), [...Array(6).fill('real wipe'), 'real tag', 'real read'])
      const [waiting, paused] = [Use.afterWaiting(sleep(1)), Use.afterYielding()]
      paused.next()
      mock(Lib, 'wipe', own)
        .mock('tag', own)
        .mock('Store', () => ({ read: () => own }))
      equal([...(await waiting), paused.next().value], Array(9).fill(own))
    }
  },
  "a stub's function that another object holds"(own) {
    const hold = () => ({ Body: stub({ render: () => 'stub' }).render })
    const [mocked, plain] = [hold(), hold()]
    mock(mocked, 'Body', own)
    return () => {
      const rendered = [mocked, plain].map((parts) => renderToStaticMarkup(createElement(Slotted, parts)))
      equal([Use.spin(1, { read: mocked.Body }), ...rendered], [`real wipe${own}`, own, 'stub'])
      assert.throws(() => refuteCalled(plain, 'Body'), /were not recorded/)
    }
  },
  'calls that were not recorded'() {
    const unused = new Lib.Store()
    return () => {
      refuteCalled(Lib, 'save')
      Use.inFields()
      Use.random()
      for (const [target, name] of [
        [Lib, 'save'],
        [Lib, 'wipe'],
        [Lib.store, 'read'],
        [Lib.Store.prototype, 'read'],
        [Math, 'random'],
      ])
        assert.throws(() => callCount(target, name), /were not recorded, as at app\/use\.ts:\d+.*Call spy\(/)
      refuteCalled(unused, 'read')
    }
  },
  'a function that is turned to text'() {
    return () => equal(runInNewContext(`(${Use.portable})([' a', 'b ', 'a'])`), 'a+b2')
  },
}

export function reachTests({ describe, test, together }) {
  const declare = (test, number) => {
    for (const [title, arrange] of Object.entries(CASES)) {
      test(`${title} (${number})`, async () => {
        configure({ warnings: 'fail' })
        const check = arrange(`answer ${number}`, number)
        await sleep(4 - number)
        await check()
      })
    }
  }
  together('at once', (test) => [1, 2, 3].forEach((number) => declare(test, number)))
  describe('alone', () => declare(test, 4))
}
