/**
 * Edits the build info that the compiler is about to write. That knows nothing of our options, our errors or what our
 * check reads, and a build that finds it up to date emits nothing and never loads us.
 */
import type ts from 'typescript'

interface BuildInfo {
  version: string
  /** Only in an incremental build. A file's id is its position here and in the Program, from 1. */
  fileNames?: string[]
  affectedFilesPendingEmit?: unknown[]
}

function amend(program: ts.Program, change: (info: BuildInfo) => BuildInfo): void {
  const built = program as { getBuildInfo?: () => BuildInfo }
  const { getBuildInfo } = built
  if (getBuildInfo) built.getBuildInfo = () => change(getBuildInfo())
}

/** The compiler trusts only what its own version wrote. */
const disowned = (info: BuildInfo): BuildInfo => ({ ...info, version: `${info.version}+ts-mockable` })

/** The next build starts from nothing. */
export const startAfreshNextTime = (program: ts.Program): void => amend(program, disowned)

/** The next build emits these files, changed or not. It keeps what it knows of the others, and of all types. */
export function emitNextTime(program: ts.Program, files: readonly ts.SourceFile[]): void {
  if (files.length === 0) return
  const wanted = new Set(files)
  const ids = program.getSourceFiles().flatMap((file, index) => (wanted.has(file) ? index + 1 : []))
  amend(program, (info) =>
    info.fileNames && !program.getCompilerOptions().outFile
      ? { ...info, affectedFilesPendingEmit: [...(info.affectedFilesPendingEmit ?? []), ...ids] }
      : disowned(info),
  )
}
