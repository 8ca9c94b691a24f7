/** What the files of a test build have said about themselves. */
import { shared } from '../base/store.js'
import type { FileRecord } from '../protocol.js'
import { isObject, peek, type Members } from './members.js'

export const built = shared('built files', () => ({
  /** Code from a test build has been loaded. */
  isLoaded: false,
  records: [] as FileRecord[],
}))

export function readBindings(bindings: () => Members): Members {
  try {
    return bindings()
  } catch {
    // The file has not finished loading.
    return {}
  }
}

/** What auto-marked files hold in their top-level bindings. */
export const topLevelValues = (files = built.records): unknown[] =>
  files.flatMap(({ exported, unexported }) =>
    [exported, unexported].flatMap((each) => Object.values(readBindings(each))),
  )

/** The module has all that the file exports. So has a barrel that passes the whole file on. */
export function hasExportsOf(module: object, file: FileRecord): boolean {
  return Object.entries(readBindings(file.exported)).every(([name, value]) => Object.is(peek(module, name), value))
}

const exporters = shared('exporters', () => new Map<PropertyKey, { seen: number; files: FileRecord[] }>())

/** The auto-marked files that declare an export of this name and value. */
export function declarersOf(key: PropertyKey, value: unknown): FileRecord[] {
  const { records } = built
  let known = exporters.get(key)
  if (known?.seen !== records.length) {
    const byPath = new Map(
      records.filter(({ names }) => names?.includes(key as string)).map((file) => [file.path, file]),
    )
    exporters.set(key, (known = { seen: records.length, files: [...byPath.values()] }))
  }
  return known.files.filter((file) => Object.is(readBindings(file.exported)[key], value))
}

/** Which of the files a module is, or passes exports on from, if there is no doubt. */
export function declarerBehind(module: object, files: FileRecord[]): FileRecord | undefined {
  const sharesAnObject = (file: FileRecord) =>
    Object.entries(readBindings(file.exported)).some(([name, value]) => isObject(value) && peek(module, name) === value)
  const whole = files.filter((file) => hasExportsOf(module, file))
  const candidates = whole.length > 0 ? whole : files.filter(sharesAnObject)
  return candidates.length === 1 ? candidates[0] : undefined
}
