import { readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'

/** Exits with 2. */
export class UsageError extends Error {
  constructor(message: string) {
    super(`ts-mockable: ${message}`)
  }
}

/** The files under a command's one argument. Links and node_modules are not entered. */
export function readBuild(command: string, args: string[]) {
  const [given, ...extra] = parseArgs({ args, allowPositionals: true }).positionals
  if (given === undefined || extra.length > 0)
    throw new UsageError(`${command} takes one directory: ts-mockable ${command} dist`)
  if (!statSync(given, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`${JSON.stringify(given)} is not a directory. Build first, then name the output directory.`)
  }
  const directory = realpathSync(given)
  const all = listFiles(directory).sort()
  return { given, directory, all, scripts: all.filter((file) => /\.([cm]?js|jsx)$/.test(file)) }
}

export const notBuilt = (given: string): UsageError =>
  new UsageError(`${JSON.stringify(given)} holds no JavaScript. Build first, then name the output directory.`)

function listFiles(directory: string): string[] {
  return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
    const path = join(directory, entry.name)
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : listFiles(path)
    return entry.isFile() ? [path] : []
  })
}
