import { readFileSync } from 'node:fs'
import { section } from './markdown.mjs'

const table = section(readFileSync(new URL('../docs/setup.md', import.meta.url), 'utf8'), '## Versions')

/** The oldest version of each package, as the docs promise it. */
export const OLDEST = Object.fromEntries(
  [...table.matchAll(/^\| (\S+) +\| (\d+\.\d+\.\d+) /gm)].map(([, tool, version]) => [tool.toLowerCase(), version]),
)
