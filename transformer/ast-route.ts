/** The AST route: a file is rewritten as the compiler emits it, so the type checker sees only the user's source. */
import { resolve } from 'node:path'
import type ts from 'typescript'
import type { Access } from './analysis/expressions.js'
import { applyToAst } from './apply/ast.js'
import { isTooLarge, tooLarge } from './limits.js'
import { analyse, type Analysis } from './plan/index.js'
import type { Project } from './project/project.js'
import type { Compiler } from './typescript.js'

export class AstRoute {
  /** Whether the output is written beside other compiled files, where `x.ts` is `x.js`. */
  protected readonly isCompiled: boolean = false
  private readonly analyses = new WeakMap<ts.SourceFile, Analysis>()

  /** A compiler that takes one file at a time has no `program`. `dependencies` collects the files that plans depend on. */
  constructor(
    protected readonly ts: Compiler,
    readonly project: Project,
    protected readonly program: ts.Program | undefined,
    private readonly dependencies?: Set<string>,
  ) {}

  /** A file with problems stays as it is: an untransformed marker still returns its target. */
  transform(context: ts.TransformationContext, file: ts.SourceFile): ts.SourceFile {
    const plan = this.analysisOf(this.ts.getOriginalNode(file) as ts.SourceFile)?.plan
    return plan ? applyToAst(this.ts, context, file, plan) : file
  }

  analysisOf(file: ts.SourceFile): Analysis | undefined {
    const path = resolve(file.fileName)
    if (file.isDeclarationFile || !this.project.needsAnalysis(path, file.text)) return undefined
    if (isTooLarge(file.text)) return { problems: [tooLarge(file.fileName)] }
    if (!this.analyses.has(file)) {
      const enabled = this.project.enabledContext(path, this.isCompiled, this.dependencies)
      const isConstEnum = (access: Access) => this.program?.getTypeChecker().getConstantValue(access) !== undefined
      this.analyses.set(file, analyse(this.ts, file, enabled && { ...enabled, isConstEnum }))
    }
    return this.analyses.get(file)
  }
}
