import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** The nearest folder at or above `start` that holds `name`, or else the working directory. */
export function folderWith(name: string, start: string): string {
  if (existsSync(join(start, name))) return start
  return dirname(start) === start ? process.cwd() : folderWith(name, dirname(start))
}
