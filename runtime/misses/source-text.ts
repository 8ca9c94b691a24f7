/** Reads a file's code and imports from its text alone: a parser is too heavy to load for a hint. */
import { MARKER_MODULE } from '../protocol.js'

/** What a local name stands for: a module, and the export taken from it, if any. */
export interface Binding {
  readonly specifier: string
  readonly path: readonly string[]
}

export interface SourceText {
  /** The text at the same offsets, with comments, literals, imports and export lists blanked. */
  readonly code: string
  readonly bindings: ReadonlyMap<string, Binding>
  /** The local names of the marker functions, or of their module. */
  readonly markers: readonly string[]
}

const LITERAL =
  /\/\/.*|\/\*[^]*?\*\/|'(?:\\[^]|[^'\\\n])*'|"(?:\\[^]|[^"\\\n])*"|\/(?<=(?:[=(,:;!&|?[{]|=>|\breturn)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\/|[`{}]/g
const TEMPLATE_PART = /(?:\\[^]|\$(?!\{)|[^`\\$])*(`|\$\{|$)/y
const IMPORT = /\bimport\s+(type\s+(?!from\b))?([\w$\s,*]*?(?:\{[^{}]*\})?)\s*from\s*(" *")/dg
const REQUIRE =
  /\b(?:const|let|var|import)\s+([\w$]+|\{[^{}]*\})\s*=\s*(?:require|await\s+import)\(\s*(" *")\s*\)(?!\s*[.([])/dg
const EXPORT_LIST = /\bexport\s+(?:type\s+)?\{[^{}]*\}|\bexport\s+default\s+[\w$]+\s*(?:;|$)/gm

const blank = (text: string) => text.replace(/[^\n]/g, ' ')

const COMPONENT_PART =
  /<!--[^]*?-->|<style\b[^]*?<\/style>|<script\b(?:"[^"]*"|[^">])*>([^]*?)<\/script>|\s(?:[:@]|v-)[^\s=>]*=(?:"([^"]*)"|'([^']*)')|\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}/dg

/** The scripts of a Vue or Svelte component and what looks like code in its markup, at the same offsets. */
export function codeOfComponent(text: string): string {
  let code = ''
  for (const found of text.matchAll(COMPONENT_PART)) {
    const [start, end] = found.indices?.slice(1).find(Boolean) ?? []
    if (start !== undefined) code += `${blank(text.slice(code.length, start))}${text.slice(start, end)};`
  }
  return code
}

export function readSource(text: string): SourceText {
  const code = blankLiterals(text)
  const bindings = new Map<string, Binding>()
  const bind = (clause: string, quoted: [number, number] | undefined, whole: string[]) => {
    const specifier = quoted ? text.slice(quoted[0] + 1, quoted[1] - 1) : ''
    const [outside = '', inside = ''] = clause.split(/[{}]/)
    for (const part of outside.split(',')) {
      const [, star, local] = /^\s*(\*\s*as\s+)?([\w$]+)\s*$/.exec(part) ?? []
      if (local) bindings.set(local, { specifier, path: star ? [] : whole })
    }
    for (const part of inside.split(',')) {
      const [, name, local] = /^\s*([\w$]+)(?:(?:\s+as\s+|\s*:\s*)([\w$]+))?\s*$/.exec(part) ?? []
      if (name) bindings.set(local ?? name, { specifier, path: [name] })
    }
  }
  for (const found of code.matchAll(IMPORT)) if (!found[1]) bind(found[2] ?? '', found.indices?.[3], ['default'])
  for (const found of code.matchAll(REQUIRE)) bind(found[1] ?? '', found.indices?.[2], [])
  return {
    code: code.replace(IMPORT, blank).replace(REQUIRE, blank).replace(EXPORT_LIST, blank),
    bindings,
    markers: [...bindings].flatMap(([local, { specifier }]) => (specifier === MARKER_MODULE ? [local] : [])),
  }
}

/** A string becomes a double-quoted run of spaces. The code inside a template's `${}` stays. */
function blankLiterals(text: string): string {
  const opensTemplate: boolean[] = []
  let code = ''
  LITERAL.lastIndex = 0
  for (let found; (found = LITERAL.exec(text));) {
    const [token] = found
    code += text.slice(code.length, found.index)
    if (token === '`' || (token === '}' && opensTemplate.pop())) {
      TEMPLATE_PART.lastIndex = LITERAL.lastIndex
      const [part = '', end] = TEMPLATE_PART.exec(text) ?? []
      if (end === '${') opensTemplate.push(true)
      code += (token === '`' ? '`' : ';') + blank(part)
      LITERAL.lastIndex = code.length
    } else {
      if (token === '{') opensTemplate.push(false)
      code += token.length === 1 ? token : token[0] === '/' ? blank(token) : `"${blank(token.slice(2))}"`
    }
  }
  return code + text.slice(code.length)
}

/** The offset of the bracket that closes the one around `from`, or the end of the code. */
export function closerOf(code: string, from: number): number {
  let depth = 0
  for (let at = from; at < code.length; at++) {
    if ('([{'.includes(code.charAt(at))) depth++
    else if (')]}'.includes(code.charAt(at)) && depth-- === 0) return at
  }
  return code.length
}
