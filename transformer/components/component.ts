/**
 * A Vue or Svelte component as one script: its own text, with all that is not code blanked. Every offset and line is
 * the file's, so the analysis and the global-mock check read it as they read any script, and a plan applies to the file.
 */
import type ts from 'typescript'
import { isComponent } from '../project/selection.js'
import { parse, type Compiler } from '../typescript.js'
import type { Parts, Span } from './markup.js'
import { readSvelte } from './svelte.js'
import { readVue } from './vue.js'

export interface Component extends Parts {
  /** As it is written. */
  readonly text: string
}

export interface Parsed {
  readonly parsed: ts.SourceFile
  readonly component?: Component
}

/** Parses a script or a component. */
export function parseSource(compiler: Compiler, file: string, text: string): Parsed {
  if (!isComponent(file)) return { parsed: parse(compiler, file, text) }
  const parts = (file.endsWith('.vue') ? readVue : readSvelte)(compiler, text)
  const { TS, TSX } = compiler.ScriptKind
  const kind = parts.scripts.some(({ lang }) => lang?.endsWith('sx')) ? TSX : TS
  const parsed = compiler.createSourceFile(file, toScript(text, parts), compiler.ScriptTarget.Latest, true, kind)
  return { parsed, component: { ...parts, text } }
}

function toScript(text: string, { scripts, expressions }: Parts): string {
  const chars = text.replace(/[^\r\n]/g, ' ').split('')
  const keep = ({ start, end }: Span) => {
    for (let at = start; at < end; at++) chars[at] = text.charAt(at)
  }
  for (const script of scripts) {
    keep(script)
    // These also keep the removal of a whole line from taking a tag with it.
    chars[script.start - 1] = ';'
    if (script.end < text.length) chars[script.end] = endsInComment(text, script) ? '\n' : ';'
  }
  for (const expression of expressions) {
    const { open, close, isStatements } = expression
    keep(expression)
    // In an array, an expression can neither join its neighbours nor be taken for a block.
    chars[open] = isStatements ? '{' : '['
    chars[close] = isStatements ? '}' : ']'
    const space = chars.lastIndexOf(' ', open)
    if (space >= 0 && /^[\r\n]*$/.test(chars.slice(space + 1, open).join(''))) chars[space] = ';'
  }
  return chars.join('')
}

/** `// note</script><p>{code}</p>`: the comment would run on over the markup. */
function endsInComment(text: string, { start, end }: Span): boolean {
  const lastLine = text.slice(Math.max(start, text.lastIndexOf('\n', end)), end)
  return /(^|\s)\/\//.test(lastLine) && /^[^>]*>[ \t]*\S/.test(text.slice(end))
}
