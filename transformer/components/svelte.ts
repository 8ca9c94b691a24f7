/** Finds the code in a .svelte file. */
import type { Compiler } from '../typescript.js'
import { after, matchAt, namesComponent, noParts, parses, rawContent, type Parts } from './markup.js'

const NEXT = /<!--|<\/?[a-z][^\s/>]*|\{/gi
const RAW_OPENING = /(?:"[^"]*"|'[^']*'|[^"'>])*>/y
const IN_TAG = /[{"'>]|(?<=\s)(?:\/\/.*|\/\*[^]*?\*\/|(?:use|transition|in|out|animate|bind|class|style):[\w$.]+)/g
const KEYWORD = /\{\s*(:else\s+if\b|[#:@]\w+|\/\w+(?=\s*\})|(?:const|let)(?=\s))?/y

/** What ends the expression of a block, when it is not the closing brace. */
const ENDS: Record<string, RegExp> = {
  '#each': /\}|\sas\s(?!const\b)|,/g,
  '#await': /\}|\s(then|catch)\b/g,
}
/** These have a pattern first. Only a declaration goes on to an expression. */
const DECLARES = /^(@const|const|let)$/
const ONLY_BINDS = /^(:then|:catch|#snippet)$/

/** How many candidates for the end of an expression are tried before it is taken to be a syntax error. */
const MAX_TRIES = 200

export function readSvelte(compiler: Compiler, text: string): Parts {
  const parts = noParts()
  let isInHead = false
  for (let at = 0, next; (next = matchAt(NEXT, text, at));) {
    const { 0: token, index } = next
    at = index + token.length
    if (token === '<!--') at = after(text, '-->', at)
    else if (token === '{') at = readBraces(compiler, text, index, parts)
    else if (token === '<script' || token === '<style') {
      const [opening = ''] = matchAt(RAW_OPENING, text, at) ?? []
      const content = rawContent(text, token.slice(1), at + opening.length)
      if (token === '<script' && !isInHead) parts.scripts.push({ ...content, lang: undefined })
      at = opening.endsWith('/>') ? content.start : content.end
    } else {
      if (token.endsWith('svelte:head')) isInHead = token[1] !== '/'
      if (token[1] !== '/' && namesComponent(token.slice(1))) parts.unread.push({ start: index + 1, end: at })
      at = readAttributes(compiler, text, at, parts)
    }
  }
  return parts
}

/** Returns where the tag ends. */
function readAttributes(compiler: Compiler, text: string, start: number, parts: Parts): number {
  let quote: string | undefined
  for (let at = start, next; (next = matchAt(quote ? /[{"']/g : IN_TAG, text, at));) {
    const { 0: token, index } = next
    at = index + token.length
    if (token === '>') return at
    if (token === '{') at = readBraces(compiler, text, index, parts)
    else if (token === quote) quote = undefined
    else if (token.length === 1) quote ??= token
    else if (token[0] !== '/' && (text[at] !== '=' || !/^(bind|class|style)/.test(token)))
      parts.unread.push({ start: index + token.indexOf(':') + 1, end: at })
  }
  return text.length
}

/** Returns where they end. */
function readBraces(compiler: Compiler, text: string, open: number, parts: Parts): number {
  const [opening, keyword = ''] = matchAt(KEYWORD, text, open) as RegExpExecArray
  let start = open + opening.length
  if (ONLY_BINDS.test(keyword) || keyword.startsWith('/')) {
    const end = closerOf(text, start)
    parts.bindings.push({ start, end })
    return end + 1
  }
  if (DECLARES.test(keyword)) {
    const end = findEnd(text, start, /=/g, (code) => parses(compiler, `let ${code} = 0`)) ?? start
    parts.bindings.push({ start, end })
    start = end + 1
  }
  const end = findEnd(text, start, ENDS[keyword] ?? /\}/g, (code) => parses(compiler, `[${code}]`))
  const close = closerOf(text, end ?? start)
  if (end === undefined) parts.unread.push({ start, end: close })
  else {
    parts.expressions.push({ start, end, open, close })
    // With an each block's key, which may use any name.
    parts.bindings.push({ start: end, end: close })
  }
  return close + 1
}

/** A brace may be in a string, a comment or a regular expression, so the parser says which one ends the code. */
function findEnd(text: string, start: number, ends: RegExp, isWhole: (code: string) => boolean): number | undefined {
  let at = start
  for (let tries = 0, next; tries < MAX_TRIES && (next = matchAt(ends, text, at)); tries++) {
    if (isWhole(text.slice(start, next.index))) return next.index
    at = next.index + 1
  }
  return undefined
}

function closerOf(text: string, from: number): number {
  let depth = 0
  for (let at = from, next; (next = matchAt(/[{}]|"[^"\n]*"|'[^'\n]*'/g, text, at)); at = next.index + next[0].length) {
    if (next[0] === '{') depth++
    else if (next[0] === '}' && depth-- === 0) return next.index
  }
  return text.length
}
