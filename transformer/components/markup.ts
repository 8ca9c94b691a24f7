/** What the readers of Vue's and Svelte's markup share. */
import type { Compiler } from '../typescript.js'

/** From `start` up to, and not including, `end`. */
export interface Span {
  readonly start: number
  readonly end: number
}

/** The code in a component's file. */
export interface Parts {
  readonly scripts: (Span & { lang: string | undefined })[]
  /** `open` and `close` are two characters of markup around it. */
  readonly expressions: (Span & { open: number; close: number; isStatements?: boolean })[]
  /** Patterns by which the markup declares names of its own. */
  readonly bindings: Span[]
  /** Markup that may use the script's names in a way that we do not parse. */
  readonly unread: Span[]
}

export const noParts = (): Parts => ({ scripts: [], expressions: [], bindings: [], unread: [] })

/** The match of a sticky or global pattern, at or after `from`. */
export function matchAt(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from
  return pattern.exec(text)
}

/** The offset after the next `closer`, or the end of the text. */
export function after(text: string, closer: string, from: number): number {
  const index = text.indexOf(closer, from)
  return index < 0 ? text.length : index + closer.length
}

/** The content of an element whose content is not markup, such as a script. */
export function rawContent(text: string, name: string, start: number): Span {
  const closer = new RegExp(`</${name.replace(/\W/g, '\\$&')}\\s*>`, 'gi')
  return { start, end: matchAt(closer, text, start)?.index ?? text.length }
}

export function parses(compiler: Compiler, code: string): boolean {
  const file = compiler.createSourceFile('part.ts', code, compiler.ScriptTarget.Latest)
  const { parseDiagnostics } = file as unknown as { parseDiagnostics: unknown[] }
  return parseDiagnostics.length === 0 && file.statements.length === 1
}

export const namesComponent = (tag: string): boolean => /^[A-Z]|[-.]/.test(tag)
