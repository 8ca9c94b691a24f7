import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { findUp, hashOf, writeWhole } from './disk.js'

/**
 * Results kept between runs in `node_modules/.cache`, mostly to avoid loading the compiler. A slot holds one result, so
 * the cache grows with the project and not with its history. It only saves time: a failure to read or write is no error.
 */
export class DiskCache {
  private readonly directory: string | undefined

  constructor(root: string) {
    const home = findUp(root, 'node_modules')
    this.directory = home && join(home, 'node_modules', '.cache', 'ts-mockable')
  }

  /** What was last written to the slot, if it was made from the same `inputs`. */
  read<T>(slot: unknown[], inputs?: unknown): T | undefined {
    if (!this.directory) return undefined
    try {
      const stored = JSON.parse(readFileSync(join(this.directory, hashOf(slot)), 'utf8')) as { key: string; value: T }
      return stored.key === hashOf(inputs) ? stored.value : undefined
    } catch {
      return undefined
    }
  }

  write(slot: unknown[], inputs: unknown, value: unknown): void {
    if (!this.directory) return
    try {
      mkdirSync(this.directory, { recursive: true })
      writeWhole(join(this.directory, hashOf(slot)), JSON.stringify({ key: hashOf(inputs), value }))
    } catch {
      // A read-only or full disk.
    }
  }

  /** Of the processes that ask with the same `inputs`, even at once, true for only the first. With no cache, for each. */
  claim(slot: unknown[], inputs: unknown): boolean {
    if (!this.directory) return true
    const [folder, name] = [join(this.directory, `${hashOf(slot)}.claim`), hashOf(inputs)]
    try {
      mkdirSync(folder, { recursive: true })
      writeFileSync(join(folder, name), '', { flag: 'wx' })
      for (const earlier of readdirSync(folder)) if (earlier !== name) rmSync(join(folder, earlier), { force: true })
      return true
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== 'EEXIST'
    }
  }
}
