// Runs the checks that need an install of their own. Each file in compat/ exports its checks by title, and an
// argument picks those whose "file: title" contains it.
import { readdirSync } from 'node:fs'

const folder = new URL('compat/', import.meta.url)
const checks = []
for (const file of readdirSync(folder).filter((name) => name.endsWith('.mjs'))) {
  const { default: group } = await import(new URL(file, folder))
  for (const [title, check] of Object.entries(group)) checks.push([`${file.replace('.mjs', '')}: ${title}`, check])
}

const chosen = checks.filter(([title]) => title.includes(process.argv[2] ?? ''))
let failed = 0
for (const [title, check] of chosen) {
  try {
    await check()
    console.log(`ok      ${title}`)
  } catch (error) {
    failed++
    console.log(`FAILED  ${title}\n${error.message}`)
  }
}
console.log(`${chosen.length - failed} passed, ${failed} failed`)
process.exitCode = failed > 0 || chosen.length === 0 ? 1 : 0
