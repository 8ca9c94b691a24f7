/** Compiles one file to JavaScript, for the runners that have no compiler of their own. */
import type ts from 'typescript'
import { isFlow } from '../../analysis/flow.js'
import { displayPath } from '../../problems.js'
import type { Project } from '../../project/project.js'
import type { Output } from '../../text-route.js'
import type { Compiler } from '../../typescript.js'
import { chainMaps } from '../../source-maps.js'

export type Format = 'module' | 'commonjs'

const FLOW =
  " This file has Flow types, which ts-mockable does not compile. Under Jest, give its transform `compiler: 'babel-jest'`; " +
  'elsewhere, strip the types first.'

/** `marked` is what the text route made of `text`, if anything. */
export function compile(
  project: Project,
  text: string,
  file: string,
  format: Format,
  marked: Output | undefined,
  after: ts.TransformerFactory<ts.SourceFile>[] = [],
) {
  const compiler = project.compiler()
  const { outputText, sourceMapText, diagnostics } = compiler.transpileModule(marked?.code ?? text, {
    // The compiler would take the format from an extension such as .mts, whatever the runner needs.
    fileName: file.replace(/\.[cm]([jt]s)$/, '.$1'),
    compilerOptions: emitOptions(compiler, project.tsconfigs.forFile(file).options, format),
    reportDiagnostics: true,
    transformers: { after },
  })
  const error = diagnostics?.find((diagnostic) => diagnostic.file)
  if (error?.file) {
    const { line } = error.file.getLineAndCharacterOfPosition(error.start ?? 0)
    const cause = isFlow(compiler, error.file) ? FLOW : ''
    throw new SyntaxError(
      `${displayPath(project.root, file)}:${line + 1}: ${compiler.flattenDiagnosticMessageText(error.messageText, '\n')}${cause}`,
    )
  }
  const map = { ...(JSON.parse(sourceMapText as string) as object), sources: [file], sourcesContent: [text] }
  return {
    code: outputText.replace(/\n\/\/# sourceMappingURL=.*\s*$/, '\n'),
    map: marked ? chainMaps(map, marked.map) : map,
  }
}

/** Only the options that change what the code means. */
function emitOptions(compiler: Compiler, options: ts.CompilerOptions, format: Format): ts.CompilerOptions {
  const { JsxEmit, ModuleKind, ScriptTarget } = compiler
  const {
    experimentalDecorators,
    emitDecoratorMetadata,
    jsx,
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
    target = ScriptTarget.ES2022,
  } = options
  return {
    experimentalDecorators,
    emitDecoratorMetadata,
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
    jsx: jsx === JsxEmit.React || jsx === JsxEmit.ReactJSXDev ? jsx : jsxFactory ? JsxEmit.React : JsxEmit.ReactJSX,
    // The newest that every supported Node runs; decorators and `using` are lowered.
    target: ScriptTarget.ES2022,
    useDefineForClassFields: options.useDefineForClassFields ?? target >= ScriptTarget.ES2022,
    module: format === 'module' ? ModuleKind.ESNext : ModuleKind.CommonJS,
    verbatimModuleSyntax: format === 'module' && options.verbatimModuleSyntax,
    esModuleInterop: options.esModuleInterop ?? true,
    sourceMap: true,
  }
}
