/** Tells which test a call in a test file belongs to, and whether that test's mock of the callee is set by then. */
import type ts from 'typescript'
import { contains, inner, splitChain } from './expressions.js'
import type { Source } from './source.js'
import { walk } from './tree.js'

const SETS_A_MOCK = /\b(mock|fake|expectCall|clock)\)?$/
const RESTORES = /\brestore\)?$/

/** Patterns for the titles of the tests and suites around a call of `names`, innermost first. */
export function titlesAround(source: Source, callee: ts.Node, names: string[]): string[] | undefined {
  const { ts } = source
  const titles: string[] = []
  let body: ts.Node | undefined
  for (let node = callee; node.parent; node = node.parent) {
    const call = node.parent
    if (!ts.isCallExpression(call) || node === call.expression) continue
    // An answer may be made from the real function, or call through to it.
    if (SETS_A_MOCK.test(call.expression.getText())) return undefined
    const title = ts.isFunctionLike(node) ? titleOf(source, call) : undefined
    if (title === undefined) continue
    titles.push(title)
    body ??= node
  }
  return body && isMockSetAt(source, body, callee, names) ? titles : undefined
}

/** One whose text is all filled in at run time would match every test, so it matches none. */
function titleOf({ ts }: Source, call: ts.CallExpression): string | undefined {
  const [title] = call.arguments
  if (!title || !(ts.isStringLiteralLike(title) || ts.isTemplateExpression(title))) return undefined
  const texts = ts.isTemplateExpression(title)
    ? [title.head.text, ...title.templateSpans.map(({ literal }) => literal.text)]
    : [title.text]
  const isTable = /\.(each|for)\b/.test(call.expression.getText())
  const parts = isTable ? texts.flatMap((text) => text.split(/%[a-z#$]|\$[\w.#]+/)) : texts
  if (parts.length > 1 && !/\p{L}/u.test(parts.join(''))) return '(?!)'
  return `^${parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('[^]*')}$`
}

/** If the test itself mocks the callee, the call comes after that, in the same block, and before any `restore`. */
function isMockSetAt({ ts }: Source, body: ts.Node, callee: ts.Node, names: string[]): boolean {
  const key = names.at(-1) as string
  const isAboutCallee = ({ arguments: [target, second] }: ts.CallExpression) =>
    second && ts.isStringLiteralLike(inner(ts, second))
      ? second.getText().includes(key) || names.length === 1
      : !target || names.length === 1 || splitChain(ts, target).start.getText() === names[0]
  const setters: ts.Node[] = []
  let isRestored = false
  walk(ts, body, (node) => {
    if (!ts.isCallExpression(node)) return true
    const name = node.expression.getText()
    if (SETS_A_MOCK.test(name) && isAboutCallee(node)) setters.push(node)
    isRestored ||= RESTORES.test(name) && node.end <= callee.pos
    return true
  })
  const blockOf = (node: ts.Node) =>
    ts.findAncestor(node, (each) => ts.isBlock(each) || ts.isFunctionLike(each)) ?? body
  const covers = (setter: ts.Node) => setter.end <= callee.pos && contains(blockOf(setter), callee)
  return !isRestored && setters.every(covers)
}
