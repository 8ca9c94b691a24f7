/** Jest 29 gives its events only to an environment. This makes the ones we need, from hooks and from its state. */
import { followEvent, type Block, type Event, type Hook, type Test } from './jest-events.js'
import { onSet } from './on-set.js'

export interface State {
  rootDescribeBlock: Block
  currentlyRunningTest: Test | null
  hasStarted: boolean
  maxConcurrency: number
  unhandledErrors: unknown[]
}

type Emit = (event: Event) => void

/** A concurrent test that waits to be let go. */
interface Held {
  release(): void
  end(): void
}

export function followJest29(state: State): void {
  const emit: Emit = (event) => followEvent(event, state)
  const held = new Map<Test, Held>()
  let current: Test | undefined
  let isOpen = false

  // Not when Jest names the test, which it may yet skip.
  function openTest(): void {
    if (!current || isOpen) return
    isOpen = true
    emit({ name: 'test_started', test: current })
    for (let block: Block | undefined = current.parent; block; block = block.parent) enterHooks(block, 'Each')
  }

  function enterHooks(block: Block, kind: 'All' | 'Each'): void {
    for (const hook of block.hooks) if (hook.type.endsWith(kind) && !ours.has(hook)) emit({ name: 'hook_start', hook })
  }

  function prepare(block: Block, takeSlot: TakeSlot): void {
    block.hooks.unshift(
      hookOf(block, 'beforeAll', () => {
        emit({ name: 'run_describe_start', describeBlock: block })
        enterHooks(block, 'All')
      }),
      hookOf(block, 'beforeEach', openTest),
      // When a `beforeAll` has failed, Jest runs only the hooks that come after a test.
      hookOf(block, 'afterEach', openTest),
    )
    block.hooks.push(hookOf(block, 'afterAll', () => emit({ name: 'run_describe_finish', describeBlock: block })))
    for (const child of block.children) {
      if ('children' in child) prepare(child, takeSlot)
      else if (child.concurrent) held.set(child, hold(child, emit, takeSlot))
    }
  }

  onSet(state, 'hasStarted', () => {
    prepare(state.rootDescribeBlock, slots(state.maxConcurrency))
    // A test that is held must not use up a slot, so we do the counting.
    state.maxConcurrency = Infinity
  })

  onSet(state, 'currentlyRunningTest', (test) => {
    if (current && isOpen) emit({ name: 'test_done', test: current })
    if (current && !test) held.get(current)?.end()
    current = test ?? undefined
    isOpen = false
    if (!test?.concurrent) return
    const siblings = test.parent.children
    for (const next of siblings.slice(siblings.indexOf(test))) {
      const waiting = held.get(next as Test)
      if (!waiting) break
      waiting.release()
    }
  })
}

const ours = new WeakSet<Hook>()

function hookOf(parent: Block, type: string, fn: () => void): Hook {
  const hook = { type, parent, fn, asyncError: new Error() }
  ours.add(hook)
  return hook
}

/**
 * Jest 29 starts all of a file's concurrent tests at once, before the `beforeAll` of any describe block, and later only
 * collects their results. This holds one back until its turn, which is when Jest 30.2 starts it.
 */
function hold(test: Test, emit: Emit, takeSlot: TakeSlot): Held {
  // Jest keeps the first result for every retry, so what the scope's end finds must be part of that result.
  const attempt: Test = { ...test, errors: [], failing: false }
  let release = () => {}
  let freeSlot: (() => void) | undefined
  const turn = new Promise<void>((resolve) => (release = resolve))

  function end(): void {
    emit({ name: 'test_done', test: attempt })
    freeSlot?.()
    freeSlot = undefined
  }

  test.fn = async () => {
    await turn
    // A `beforeAll` has failed.
    if (test.errors.length > 0) throw [test.errors[0]].flat()[0]
    freeSlot = await takeSlot()
    try {
      emit({ name: 'test_started', test: attempt })
      await attempt.fn?.call(undefined)
    } catch (error) {
      attempt.errors.push(error)
    }
    end()
    if (attempt.errors.length > 0) throw attempt.errors[0]
  }
  return { release, end }
}

/** Waits for a free slot, and gives the function that frees it again. */
type TakeSlot = () => Promise<() => void>

function slots(count: number): TakeSlot {
  const waiting: (() => void)[] = []
  let free = count
  return async () => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve))
    return () => {
      free++
      waiting.shift()?.()
    }
  }
}
