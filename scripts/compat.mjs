// Runs the checks that need an install of their own. Each file in compat/ exports its checks by title, and an
// argument picks those whose "file: title" contains it.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'

const folder = new URL('compat/', import.meta.url)
const [, , wanted = '', ownFile] = process.argv

async function checksIn(file) {
  const { default: group } = await import(new URL(file, folder))
  const titled = Object.entries(group).map(([title, check]) => [`${file.replace('.mjs', '')}: ${title}`, check])
  return titled.filter(([title]) => title.includes(wanted))
}

async function runGroup(file) {
  for (const [title, check] of await checksIn(file)) {
    const start = performance.now()
    try {
      await check()
      console.log(`ok      ${title} (${Math.round((performance.now() - start) / 1000)} s)`)
    } catch (error) {
      console.log(`FAILED  ${title}\n${error.message}`)
      process.exitCode = 1
    }
  }
}

/** A check blocks while its commands run, and those of one file may share an install. So each file gets a process. */
async function runAll() {
  const files = []
  for (const file of readdirSync(folder))
    if (file.endsWith('.mjs') && (await checksIn(file)).length > 0) files.push(file)
  const waiting = files.values()
  const failed = []
  async function work() {
    for (const file of waiting) {
      const [status] = await once(fork(fileURLToPath(import.meta.url), [wanted, file]), 'exit')
      if (status !== 0) failed.push(file)
    }
  }
  await Promise.all(Array.from({ length: Math.min(4, availableParallelism()) }, work))
  console.log(
    `${files.length - failed.length} of ${files.length} groups passed`,
    ...failed.map((file) => `\nfailed: ${file}`),
  )
  process.exitCode = failed.length > 0 || files.length === 0 ? 1 : 0
}

await (ownFile ? runGroup(ownFile) : runAll())
