import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type ts from 'typescript'
import { writeWhole } from '../../project/disk.js'
import type { Compiler } from '../../typescript.js'

/**
 * How the transformers fail a Rollup build when they are not also listed as a plugin.
 * @rollup/plugin-typescript turns diagnostics into warnings, and a throw either
 * kills its watch mode or leaves its file watchers holding the process open. So a file at fault imports a module of ours,
 * which is empty when all is well, and otherwise imports the text of the problems, which Rollup cannot resolve.
 * Rollup watches that module like any other, so a change in it also starts the next build.
 */
export class Report {
  private path: string | undefined
  private text = ''

  update(text: string): void {
    if (text === this.text) return
    this.text = text
    if (this.path) this.write(this.path)
  }

  importInto(compiler: Compiler, file: ts.SourceFile): ts.SourceFile {
    const { factory } = compiler
    const statement = factory.createImportDeclaration(undefined, undefined, factory.createStringLiteral(this.open()))
    return factory.updateSourceFile(
      file,
      compiler.setTextRange(factory.createNodeArray([...file.statements, statement]), file.statements),
    )
  }

  private open(): string {
    if (this.path) return this.path
    const directory = mkdtempSync(join(tmpdir(), 'ts-mockable-'))
    process.once('exit', () => rmSync(directory, { recursive: true, force: true }))
    this.path = join(directory, 'report.mjs')
    this.write(this.path)
    return this.path
  }

  private write(path: string): void {
    writeWhole(path, this.text ? `import ${JSON.stringify(`./\n\n${this.text}\n`)}\n` : 'export {}\n')
  }
}
