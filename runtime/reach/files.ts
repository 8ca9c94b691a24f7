/** What the files of a test build have said about themselves. */
import { shared } from '../base/store.js'
import type { FileRecord } from '../protocol.js'

export const built = shared('built files', () => ({
  /** Code from a test build has been loaded. */
  isLoaded: false,
  records: [] as FileRecord[],
}))
