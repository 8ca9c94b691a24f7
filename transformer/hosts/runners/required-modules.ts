/** Before 22.15, Node shows no hook the imports of an ES module that `require` loads. They run as written, so we say so. */
import { displayPath } from '../../problems.js'
import { readText } from '../../project/disk.js'
import type { Project } from '../../project/project.js'
import { isInPackage } from '../../project/selection.js'
import { parse } from '../../typescript.js'
import { resolveSource } from './sources.js'

export function warnOfUnseenImports(project: Project, required: string): void {
  if (isInPackage(required)) return
  const visited = new Set([required])
  for (const file of visited) {
    const text = readText(file)
    if (file !== required && project.needsAnalysis(file, text)) {
      const [path, first] = [file, required].map((name) => displayPath(project.root, name))
      console.warn(
        `ts-mockable: no mock or global mock reaches the calls in ${path}, unless an \`import\` has loaded it already. It is ` +
          `imported by ${first}, an ES module that \`require\` loads, and Node ${process.versions.node} lets no tool ` +
          `transform such imports. Load ${first} with \`import()\`, or use Node 22.15 or later.`,
      )
    }
    if (isInPackage(file) || !/^\s*(import|export)\b/m.test(text)) continue
    // CommonJS is loaded through `require` again.
    for (const next of importsOf(project, file, text)) if (/\.m?js$/.test(next)) visited.add(next)
  }
}

function importsOf(project: Project, file: string, text: string): string[] {
  const compiler = project.compiler()
  return parse(compiler, file, text).statements.flatMap((node) => {
    const from = (compiler.isImportDeclaration(node) || compiler.isExportDeclaration(node)) && node.moduleSpecifier
    return (from && compiler.isStringLiteral(from) && resolveSource(project, from.text, file)) || []
  })
}
