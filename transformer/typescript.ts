import { createRequire } from 'node:module'
import type ts from 'typescript'

/** One copy of the compiler. Nodes must be read with the copy that made them: SyntaxKind numbers differ by version. */
export type Compiler = typeof ts

const require = createRequire(import.meta.url)

/** Our own copy. Loading it takes a few tenths of a second, so ask only when a file needs it. */
export function loadCompiler(): Compiler {
  return require('typescript') as Compiler
}

/** The loaded copy that made `program`, for a host that does not say. */
export function compilerOf(program: ts.Program): Compiler {
  const [sample] = program.getSourceFiles()
  for (const module of Object.values(require.cache)) {
    if (!module || !/typescript|ts-patch/i.test(module.id)) continue
    const candidate = module.exports as Partial<Compiler> | undefined
    const probe = candidate?.SyntaxKind && candidate.createSourceFile?.('probe.ts', '', 99)
    if (probe && probe.constructor === sample?.constructor) return candidate as Compiler
  }
  return loadCompiler()
}

export function parse(compiler: Compiler, path: string, text: string): ts.SourceFile {
  const options = {
    languageVersion: compiler.ScriptTarget.Latest,
    jsDocParsingMode: compiler.JSDocParsingMode.ParseNone,
  }
  const file = compiler.createSourceFile(path, text, options, true)
  if (compiler.isExternalModule(file) || !text.includes('await') || !misreadsAwait(compiler, file)) return file
  const setExternalModuleIndicator = (module: ts.SourceFile) => Object.assign(module, { externalModuleIndicator: true })
  return compiler.createSourceFile(path, text, { ...options, setExternalModuleIndicator }, true)
}

/** With no import or export the compiler reads a script, where `await (x)` calls a function of that name. */
function misreadsAwait(compiler: Compiler, file: ts.SourceFile): boolean {
  let [isUsed, isDeclared] = [false, false]
  const nodes: ts.Node[] = [file]
  for (const node of nodes) {
    compiler.forEachChild(node, (child) => void nodes.push(child))
    if (!compiler.isIdentifier(node) || node.text !== 'await') continue
    const { parent } = node
    if ((parent as ts.NamedDeclaration).name !== node) isUsed = true
    else
      isDeclared ||=
        compiler.isFunctionDeclaration(parent) || compiler.isVariableDeclaration(parent) || compiler.isParameter(parent)
  }
  return isUsed && !isDeclared
}
