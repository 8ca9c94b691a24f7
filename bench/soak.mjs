// 100,000 scopes with large arguments. One in a hundred leaves a timer alive, which keeps its scope reachable.
import { runNode, writeProject } from './measure.mjs'

const PROGRAM = `
import { mockable } from 'ts-mockable'
import { assertCalled, isolated, mock, scopeToken, _ } from 'ts-mockable/test'
const api = { save: () => 'real' }
const heap = async () => (await new Promise(setImmediate), gc(), process.memoryUsage().heapUsed / 2 ** 20)
const sizes = []
for (let scope = 1; scope <= 100_000; scope++) {
  await isolated(async () => {
    const blob = new Array(5000).fill(scope)
    mock(api, 'save', () => blob)
    await null
    mockable(api).save({ rows: new Array(1000).fill(scope) }, new Map([[scopeToken(), blob]]))
    assertCalled(api, 'save', { args: [_, _], times: 1 })
    if (scope % 100 === 0) setInterval(Date.now, 1e9).unref()
  })
  if (scope % 20_000 === 0) sizes.push(await heap())
}
console.log(JSON.stringify(sizes))`

export async function soak() {
  const { output, time } = await runNode(writeProject({ 'soak.mjs': PROGRAM }), [
    '--expose-gc',
    '--import',
    'ts-mockable/register',
    'soak.mjs',
  ])
  const sizes = JSON.parse(output)
  console.log(
    `Heap after each 20,000 scopes: ${sizes.map((size) => size.toFixed(1)).join(', ')} MiB, in ${time.toFixed(0)} s`,
  )
  // The arguments come to 4.5 GiB in all; the live timers to well under this.
  if (sizes.at(-1) - sizes[0] > 4) throw new Error('The heap grew.')
}
