/** Finds the code in a .vue file. */
import type { Compiler } from '../typescript.js'
import { after, matchAt, namesComponent, noParts, parses, rawContent, type Parts, type Span } from './markup.js'

interface Tag extends Span {
  readonly name: string
  readonly attributes: Map<string, { name: Span; value: Span; isQuoted: boolean }>
  readonly isClosing: boolean
  readonly isEmpty: boolean
}

const NEXT = /<!--|<\/?[a-z]|\{\{/gi
const TAG_NAME = /<(\/?)([^\s/>]+)/y
const ATTRIBUTE = /[\s/]*([^\s/>][^\s/>=]*)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/dy
const VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/

export function readVue(compiler: Compiler, text: string): Parts {
  const parts = noParts()
  const markup = noParts()
  let hasSetup = false
  for (let at = 0, next; (next = matchAt(/<!--|<[a-z]/gi, text, at));) {
    if (next[0] === '<!--') {
      at = after(text, '-->', next.index + 4)
      continue
    }
    const tag = readTag(text, next.index)
    const span = tag.attributes.get('lang')?.value
    const lang = span && text.slice(span.start, span.end)
    if (tag.isEmpty) at = tag.end
    else if (tag.name === 'template' && (lang || 'html') === 'html') at = readTemplate(compiler, text, tag, markup)
    else {
      const content = rawContent(text, tag.name, tag.end)
      if (tag.name === 'script') parts.scripts.push({ ...content, lang })
      else if (tag.name === 'template') markup.unread.push(content)
      else if (tag.name === 'style') markup.unread.push(...styleBindings(text, content))
      hasSetup ||= tag.name === 'script' && tag.attributes.has('setup')
      at = content.end
    }
  }
  // Without `<script setup>`, the template sees none of the script's names.
  return hasSetup ? { ...markup, scripts: parts.scripts } : parts
}

function readTag(text: string, start: number): Tag {
  const [opening, slash, name = ''] = matchAt(TAG_NAME, text, start) as RegExpExecArray
  const attributes: Tag['attributes'] = new Map()
  let at = start + opening.length
  for (let found; (found = matchAt(ATTRIBUTE, text, at));) {
    at += found[0].length
    const [, key, double, single, bare] = found.indices as RegExpIndicesArray
    const toSpan = ([start, end] = [at, at]) => ({ start, end })
    const quoted = double ?? single
    attributes.set(found[1] as string, { name: toSpan(key), value: toSpan(quoted ?? bare), isQuoted: !!quoted })
  }
  const end = after(text, '>', at)
  const isEmpty = text.slice(at, end).endsWith('/>') || VOID.test(name)
  return { name, attributes, start, end, isClosing: slash === '/', isEmpty }
}

/** Returns where it ends. */
function readTemplate(compiler: Compiler, text: string, root: Tag, parts: Parts): number {
  const open = [root]
  let at = root.end
  for (let next; open.length > 0 && (next = matchAt(NEXT, text, at));) {
    const { 0: token, index } = next
    const isLiteral = open.some(({ attributes }) => attributes.has('v-pre'))
    if (token === '<!--') at = after(text, '-->', index + 4)
    else if (token === '{{') {
      const end = isLiteral ? -1 : text.indexOf('}}', index + 2)
      if (end >= 0) addExpression(compiler, text, parts, { start: index + 2, end, open: index + 1, close: end })
      at = Math.max(index, end) + 2
    } else {
      const tag = readTag(text, index)
      at = tag.end
      if (tag.isClosing) {
        const opener = open.findLastIndex(({ name }) => name === tag.name)
        if (opener >= 0) open.length = opener
        continue
      }
      if (!isLiteral && !tag.attributes.has('v-pre')) readDirectives(compiler, text, tag, parts)
      if (!tag.isEmpty) open.push(tag)
    }
  }
  return at
}

function readDirectives(compiler: Compiler, text: string, tag: Tag, parts: Parts): void {
  if (namesComponent(tag.name)) parts.unread.push({ start: tag.start + 1, end: tag.start + 1 + tag.name.length })
  for (const [key, { name, value, isQuoted }] of tag.attributes) {
    if (!/^(v-|[:.@#])/.test(key)) continue
    const written = text.slice(value.start, value.end)
    const around = { open: value.start - 1, close: value.end }
    // `:[name]="…"`, and `:name` for `:name="name"`
    if (key.includes('[') || (!written && /^(:|v-bind:)/.test(key))) parts.unread.push(name)
    if (/^(#|v-slot)/.test(key)) parts.bindings.push(value)
    else if (!isQuoted) parts.unread.push(value)
    else if (key === 'v-for') {
      const start = value.start + (/^[^]*?\s(in|of)\s/.exec(written)?.[0].length ?? 0)
      parts.bindings.push({ start: value.start, end: start })
      addExpression(compiler, text, parts, { start, end: value.end, ...around })
    } else addExpression(compiler, text, parts, { ...value, ...around })
  }
}

/** A handler may be statements. */
function addExpression(compiler: Compiler, text: string, parts: Parts, part: Parts['expressions'][number]): void {
  const code = text.slice(part.start, part.end)
  if (parses(compiler, `[${code}]`)) parts.expressions.push(part)
  else if (!/&#?\w+;/.test(code) && parses(compiler, `{${code}}`))
    parts.expressions.push({ ...part, isStatements: true })
  else parts.unread.push(part)
}

function styleBindings(text: string, { start, end }: Span): Span[] {
  return [...text.slice(start, end).matchAll(/v-bind\s*\([^;\n]*/g)].map(({ 0: found, index }) => ({
    start: start + index,
    end: start + index + found.length,
  }))
}
