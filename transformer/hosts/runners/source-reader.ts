/** The entry point through which the runtime learns what a file's text uses. The compiler loads only on a cache miss. */
import type { SourceReader, SourceUses } from '../../../runtime/protocol.js'
import { indexSource } from '../../analysis/source.js'
import { findUses } from '../../analysis/uses.js'
import { parseSource } from '../../components/component.js'
import { isTooLarge } from '../../limits.js'
import { DiskCache } from '../../project/cache.js'
import { loadCompiler } from '../../typescript.js'

export const readUses: SourceReader['readUses'] = (text, file, root) => {
  if (isTooLarge(text)) return { uses: [], mayBeMarked: [] }
  const cache = new DiskCache(root)
  const known = cache.read<SourceUses>(['uses', file], text)
  if (known) return known
  const compiler = loadCompiler()
  const found = findUses(indexSource(compiler, parseSource(compiler, file, text).parsed))
  cache.write(['uses', file], text, found)
  return found
}
