import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module'
import remapping from '@jridgewell/remapping'
import type { Locate } from './problems.js'

const INLINE_MAP = /\n?\/\/# sourceMappingURL=data:application\/json;(?:charset=[\w-]+;)?base64,([\w+/=]+)\s*$/

/** The map of two steps in a row, the later one first. */
export function chainMaps(later: object | string, earlier: object | string): object {
  let isFirst = true
  const { version, file, names, sourceRoot, sources, sourcesContent, mappings } = remapping(
    later as string,
    (_, context) => {
      if (!isFirst) return null
      isFirst = false
      // The earlier map's sources are already relative to the right folder.
      context.source = ''
      return earlier as string
    },
  )
  return { version, file: file ?? undefined, names, sourceRoot, sources, sourcesContent, mappings }
}

/** Asks for the map only if a position is needed. */
export function locateBy(getMap: () => { mappings: string; sources?: (string | null)[] }): Locate {
  let map: SourceMap | undefined
  return (position) => {
    if (!map) {
      // Where a plugin gave no map, Vite's has no sources.
      const { mappings, sources = [] } = getMap()
      map = new SourceMap({ version: 3, sources, names: [] as string[], mappings } as SourceMapPayload)
    }
    const { originalLine, originalColumn = 0 } = map.findEntry(
      position.line - 1,
      position.column - 1,
    ) as Partial<SourceMapping>
    return originalLine === undefined ? position : { line: originalLine + 1, column: originalColumn + 1 }
  }
}

export function withInlineMap(code: string, map: object): string {
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}\n`
}

export function splitInlineMap(text: string): { code: string; map?: string } {
  const at = text.lastIndexOf('//# sourceMappingURL=data:')
  const found = at < 0 ? null : INLINE_MAP.exec(text.slice(Math.max(0, at - 1)))
  if (!found) return { code: text }
  return {
    code: text.slice(0, text.length - found[0].length),
    map: Buffer.from(found[1] as string, 'base64').toString(),
  }
}
