/** Reading, stamping and writing files. */
import { createHash, randomUUID } from 'node:crypto'
import { chmodSync, existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** Two levels up, both from this source file and from its chunk in `dist`. */
export const PACKAGE_ROOT = fileURLToPath(new URL('../../', import.meta.url))

export const { version: VERSION } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as {
  version: string
}

/** A hash of our code. Two installs from git may differ and still have one version. */
const BUILD = readFileSync(join(PACKAGE_ROOT, 'dist', 'build-id'), 'utf8')

/** As the compiler reads it: UTF-8, or UTF-16 with a byte order mark. The mark is dropped. */
export function readText(path: string): string {
  const bytes = readFileSync(path)
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes)
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes)
  return new TextDecoder().decode(bytes)
}

/** Changes when the file does. */
export function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false })
  return stats ? `${stats.mtimeMs}:${stats.ctimeMs}:${stats.size}` : 'absent'
}

/** A key for a cache. Our version and build are always part of it. */
export function hashOf(...parts: unknown[]): string {
  const text = JSON.stringify([VERSION, BUILD, ...parts], (_, value: unknown) =>
    value instanceof RegExp ? String(value) : value,
  )
  return createHash('sha256').update(text).digest('hex').slice(0, 32)
}

/**
 * Whoever reads the file, and whenever we are stopped, it is the old one or the new one. `unique` keeps writers that
 * run at once apart; with a fixed one, the next run cleans up after a stopped one.
 */
export function writeWhole(path: string, content: string, unique: string = randomUUID()): void {
  const temporary = `${path}.${unique}.tmp`
  try {
    writeFileSync(temporary, content)
    if (existsSync(path)) chmodSync(temporary, statSync(path).mode)
    renameSync(temporary, path)
  } finally {
    rmSync(temporary, { force: true })
  }
}

/** The nearest directory, from `start` upwards, that holds `name`. */
export function findUp(start: string, name: string): string | undefined {
  for (let directory = start; ; directory = dirname(directory)) {
    if (existsSync(join(directory, name))) return directory
    if (dirname(directory) === directory) return undefined
  }
}

export function isInModulePackage(file: string): boolean {
  const home = findUp(dirname(file), 'package.json')
  try {
    return (
      home !== undefined && (JSON.parse(readText(join(home, 'package.json'))) as { type?: unknown }).type === 'module'
    )
  } catch {
    // Whoever loads the file reports that.
    return false
  }
}
