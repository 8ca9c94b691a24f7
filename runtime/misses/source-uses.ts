/** Finds where a file's text uses a name. Whatever is in doubt is left out, since a false alarm is a fault. */
import { closerOf, type SourceText } from './source-text.js'

/** A name and the members read from it: `fs.promises.readFile`. */
export interface Use {
  readonly names: readonly string[]
  readonly offset: number
  readonly isMarked: boolean
}

const CHAIN = /(?<![\w$#]|[^.]\.)[A-Za-z_$][\w$]*(?:\s*!?\??\.\s*[A-Za-z_$][\w$]*)*/g
const MEMBERS = /^(?:\s*!?\??\.\s*[\w$]+)+/
const namesIn = (chain: string): string[] => chain.match(/[\w$]+/g) ?? []

const isVariable = (names: string[]) => names.length > 2 && names[0] === 'process' && names[1] === 'env'
const upToVariable = (names: string[]) => (isVariable(names) ? names.slice(0, 3) : names)

/** Enough of the code on each side to tell what a name is doing there. */
const before = (code: string, offset: number) => code.slice(Math.max(0, offset - 200), offset).trimEnd()
const after = (code: string, offset: number) => code.slice(offset, offset + 200)

/** The chains that are called, passed on or marked, or that read a variable. `hasOpenMarker`: there is a marker whose members cannot be told. */
export function findUses({ code, markers }: SourceText): { uses: Use[]; hasOpenMarker: boolean } {
  const uses: Use[] = []
  let hasOpenMarker = false
  for (const { 0: chain, index: offset } of code.matchAll(CHAIN)) {
    const names = namesIn(chain)
    const end = offset + chain.length
    if (markers.includes(names[0] ?? '')) {
      const [, target] = /^\s*\(\s*([\w$.]+)\s*[,)]/.exec(after(code, end)) ?? []
      const rest = after(code, closerOf(code, code.indexOf('(', end) + 1) + 1)
      const [members = ''] = MEMBERS.exec(rest) ?? []
      if (target) uses.push({ names: upToVariable(namesIn(target + members)), offset, isMarked: true })
      hasOpenMarker ||= !target || !(members || rest.startsWith('('))
    } else if (isVariable(names)) {
      uses.push({ names: upToVariable(names), offset, isMarked: false })
    } else if (isCalled(code, offset, end) || isPassedOn(code, offset, chain)) {
      if (names.length > 1 && /^(call|apply|bind)$/.test(names.at(-1) ?? '')) names.pop()
      uses.push({ names, offset, isMarked: false })
    }
  }
  return { uses, hasOpenMarker }
}

function isCalled(code: string, offset: number, end: number): boolean {
  const [opening] = /^(?:<[^()\n]*>|\?\.|!)?\(/.exec(after(code, end)) ?? []
  if (!opening || /\.$(?<!\.\.\.)/.test(before(code, offset))) return false
  // What has a body or a result type after its brackets declares a method.
  const declares = /^ *[{:]/.test(after(code, closerOf(code, end + opening.length) + 1))
  return !declares || before(code, offset).endsWith('?')
}

function isPassedOn(code: string, offset: number, chain: string): boolean {
  // A capital is as likely to name a type.
  if (/(^|\.)[A-Z][\w$]*$/.test(chain)) return false
  return /([(,:[{]|[^=!<>]=)$/.test(before(code, offset)) && /^ *[,;)\]}\r\n]/.test(after(code, offset + chain.length))
}

/** Might `name` be a variable or a parameter anywhere in the file? */
export function isDeclared({ code }: SourceText, name: string): boolean {
  const mentions = new RegExp(`(?<![\\w$]|[^.]\\.)${name.replaceAll('$', '\\$')}(?![\\w$])`, 'g')
  return [...code.matchAll(mentions)].some(({ index }) => {
    const [left, right] = [before(code, index), after(code, index + name.length)]
    if (/\b(const|let|var|using|function\s*\*?|class|enum|namespace|private|protected|public|readonly)$/.test(left))
      return !/\b(private|protected|public|readonly)$/.test(left) || code[closerOf(code, index)] === ')'
    if (/^\s*=(?!=)/.test(right)) return true
    return /([(,:[{]|\.\.\.)$/.test(left) && /^\s*(\??:|[,)\]}])/.test(right) && isInPattern(code, index, left)
  })
}

function isInPattern(code: string, offset: number, left: string): boolean {
  let closer = closerOf(code, offset)
  // After a colon, only an object pattern has a name; elsewhere it is a type.
  if (left.endsWith(':') && code[closer] !== '}') return false
  for (; closer < code.length; closer = closerOf(code, closer + 1)) {
    const right = after(code, closer + 1)
    if (code[closer] === ')') return /^\s*(=>|[{:])/.test(right)
    if (/^\s*(=(?!=)|:|of\b)/.test(right)) return true
    if (!/^\s*[,)\]}]/.test(right)) break
  }
  return false
}
