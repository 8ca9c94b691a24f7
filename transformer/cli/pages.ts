/** A site's builder may put its scripts inside the pages. */
export const isPage = (file: string): boolean => /\.html?$/.test(file)

const SCRIPT = /<script\b([^>]*)>([^]*?)<\/script\s*>/gi
const IS_DATA = /(^|\s)type\s*=\s*(?!["']?(module|(text|application)\/javascript)\b)/i

/** Each script that is written in a page, with how many lines come before it. */
export function inlineScripts(html: string): { code: string; linesBefore: number }[] {
  return [...html.matchAll(SCRIPT)].flatMap(({ index, 1: attributes = '', 2: code = '' }) => {
    if (IS_DATA.test(attributes.replace(/=\s+/g, '=')) || code.trim() === '') return []
    return { code, linesBefore: `${html.slice(0, index)}${attributes}`.split('\n').length - 1 }
  })
}
