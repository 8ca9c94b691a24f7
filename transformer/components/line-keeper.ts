import MagicString from 'magic-string'
import { parens, type Plan } from '../plan/plan.js'

const breaksIn = (text: string) => text.split('\n').length - 1

/**
 * Edits that leave every line of a component where it was. Our source map alone would not do: Svelte's plugin applies
 * it, and Vite then applies it again.
 */
export class LineKeeper extends MagicString {
  constructor(text: string, { replace }: Plan) {
    super(text)
    // Between parentheses, a line break cannot end a statement.
    for (const [node, code] of replace) if (breaksIn(node.getText()) > 0) replace.set(node, parens(code))
  }

  override update(start: number, end: number, content: string): this {
    const lost = '\n'.repeat(Math.max(0, breaksIn(this.original.slice(start, end)) - breaksIn(content)))
    return super.update(start, end, content.replace(/(\) ?)?$/, `${lost}$1`))
  }
}
