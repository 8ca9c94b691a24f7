import fc from 'fast-check'
import { mark } from 'ts-mockable/runtime'
import { clock, history, isolated, mock, restore, sequence } from 'ts-mockable/test'
import { expect, test } from 'vitest'
import { NO_TIMEOUT, settings } from './settings.ts'

const subject = { a: () => 'real', b: () => 'real' }
const call = (name, arg) => mark(subject, { at: 'here', depth: 1, call: true })[name](arg)

const marked = (target, depth, call) => mark(target, { at: 'here', name: depth ? undefined : target.name, depth, call })
const look = (name) => [Math.min(marked(Date, 1, true).now(), REAL_TIME), marked(process.env, 1)[`SHOP_${name}`]]
const REAL_TIME = 1e12

const small = fc.integer({ min: 1, max: 2 })
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })
const steps = fc.array(
  fc.record({
    kind: fc.constantFrom(
      'root',
      'child',
      'end',
      'mock',
      'mock',
      'mock',
      'restore',
      'clock',
      'advance',
      'timer',
      'variable',
      'look',
      'look',
      'call',
      'call',
      'call',
      'call',
      'call',
    ),
    scope: fc.nat(),
    name: fc.constantFrom('a', 'b'),
    arg: small,
    only: maybe(small),
    times: maybe(small),
    wait: fc.constantFrom(queueMicrotask, process.nextTick, setImmediate),
  }),
  { maxLength: 80, size: 'max' },
)

/** A scope with a worker inside it, which runs what it is sent in its own async context, even after the scope has ended. */
function openActor() {
  let wake
  let end
  const work = async () => {
    for (;;) await (await new Promise((resolve) => (wake = resolve)))()
  }
  const ended = isolated(() => (void work(), new Promise((resolve) => (end = resolve))))
  const run = (fn, wait) =>
    new Promise((resolve) => wake(() => wait(() => setImmediate(() => resolve((async () => fn())())))))
  return { run, end: () => (end(), ended) }
}

/** The rules, said as plainly as possible. */
function modelCall(origin, name, arg) {
  let scope = origin
  for (; scope?.ended; scope = scope.parent) if (scope.everMocked.has(name)) return 'late'
  if (!scope) return 'real'
  scope.calls.push([name, arg])
  for (let owner = scope; owner; owner = owner.parent) {
    const fitting = owner.rules.filter(
      (rule) =>
        rule.name === name && (rule.only ?? arg) === arg && (scope.uses.get(rule) ?? 0) < (rule.times ?? Infinity),
    )
    const rule = fitting.findLast(({ only }) => only) ?? fitting.at(-1)
    if (!rule) continue
    scope.uses.set(rule, (scope.uses.get(rule) ?? 0) + 1)
    return `${rule.id} ${scope.uses.get(rule) === 1 ? 'first' : 'later'}`
  }
  return 'real'
}

function modelLook(origin, name) {
  const around = (scope) => (scope ? [scope, ...around(scope.parent)] : [])
  const open = around(origin).filter(({ ended }) => !ended)
  const time = open.find((scope) => scope.time)?.time
  const isLate = (scope) => scope?.ended && (name in scope.variables || isLate(scope.parent))
  if (isLate(origin)) return { seen: 'late' }
  return { time, seen: [time?.now ?? REAL_TIME, open.find(({ variables }) => name in variables)?.variables[name]] }
}

async function play(plan) {
  const scopes = []
  const add = (actor, parent) =>
    scopes.push({
      actor,
      parent,
      ended: false,
      rules: [],
      calls: [],
      uses: new Map(),
      everMocked: new Set(),
      variables: {},
    })
  const [fired, due] = [[], []]
  add(openActor())
  for (const [id, { kind, name, arg, only, times, wait, ...step }] of plan.entries()) {
    const scope = scopes[step.scope % scopes.length]
    const inside = (fn) => scope.actor.run(fn, wait)
    if (kind === 'root') add(openActor())
    else if (kind === 'call') {
      const answer = await inside(() => call(name, arg)).catch(({ message }) =>
        message.includes('has finished') ? 'late' : message,
      )
      expect(answer).toBe(modelCall(scope, name, arg))
    } else if (scope.ended && kind !== 'look')
      await expect(inside(() => mock(subject, name))).rejects.toThrow('has finished')
    else if (kind === 'look') {
      const seen = await inside(() => look(name)).catch(({ message }) =>
        message.includes('has finished') ? 'late' : message,
      )
      expect(seen).toEqual(modelLook(scope, name).seen)
    } else if (kind === 'variable') {
      scope.variables[name] = only && `value ${id}`
      await inside(() => mock(process.env, `SHOP_${name}`, scope.variables[name]))
    } else if (kind === 'clock') scope.time = { now: id, timers: [], handle: await inside(() => clock({ now: id })) }
    else if (kind === 'timer' || kind === 'advance') {
      const { time } = modelLook(scope, name)
      if (time && kind === 'timer') {
        await inside(() => marked(setTimeout, 0, true)(() => fired.push(id), arg))
        time.timers.push({ id, scope, at: time.now + arg })
      } else if (time) {
        await inside(() => time.handle.advance(arg))
        time.now += arg
        const fires = ({ at }) => at <= time.now
        const firing = time.timers.filter((timer) => fires(timer) && !timer.scope.ended)
        due.push(...firing.toSorted((a, b) => a.at - b.at).map((timer) => timer.id))
        time.timers = time.timers.filter((timer) => !fires(timer))
      }
    } else if (kind === 'child') add(await inside(openActor), scope)
    else if (kind === 'mock') {
      await inside(() => mock(subject, name, sequence(`${id} first`, `${id} later`), { args: only && [only], times }))
      scope.rules.push({ id, name, only, times })
      scope.everMocked.add(name)
    } else if (kind === 'restore') {
      await inside(() => restore(subject, name))
      scope.rules = scope.rules.filter((rule) => rule.name !== name)
    } else {
      await scope.actor.end()
      Object.assign(scope, { ended: true, rules: [] })
    }
  }
  for (const { actor, calls } of scopes.filter(({ ended }) => !ended)) {
    expect(await actor.run(() => history(subject).map(({ name, args }) => [name, ...args]), queueMicrotask)).toEqual(
      calls,
    )
  }
  expect(fired).toEqual(due)
  await Promise.all(scopes.map(({ actor }) => actor.end()))
  expect([call('a'), call('b')]).toEqual(['real', 'real'])
}

test(
  'random interleavings of scopes, mocks, clocks, variables and calls agree with a simple model',
  () => fc.assert(fc.asyncProperty(steps, play), settings(500)),
  NO_TIMEOUT,
)
