/** The one analysis: from a parsed file to its problems, or to a plan of edits. */
import type ts from 'typescript'
import { PREFIX } from '../../runtime/protocol.js'
import { checkFlow } from '../analysis/flow.js'
import { findMarkers, type Markers } from '../analysis/markers.js'
import { indexSource } from '../analysis/source.js'
import { checkNesting } from '../limits.js'
import type { Problem } from '../problems.js'
import type { Compiler } from '../typescript.js'
import { planEnabled, type EnabledContext } from './enable.js'
import { planErased } from './erase.js'
import { planReplacedImports } from './imports.js'
import { planPackages } from './packages.js'
import { freshName, type Plan } from './plan.js'

export interface Analysis {
  /** Absent when there is nothing to change, or there are problems. */
  readonly plan?: Plan
  readonly markers?: Markers
  readonly problems: readonly Problem[]
}

/** With no `enabled` context, plans a production build. */
export function analyse(compiler: Compiler, file: ts.SourceFile, enabled?: EnabledContext): Analysis {
  const misread = enabled?.auto ? checkFlow(compiler, file) : []
  if (misread.length > 0) return { problems: misread }
  const source = indexSource(compiler, file)
  const markers = findMarkers(source)
  if (markers.problems.length > 0) return { markers, problems: markers.problems }
  const plan: Plan = {
    runtime: freshName(file, PREFIX),
    replace: new Map(),
    remove: new Set(),
    insert: new Map(),
    prologues: new Map(),
  }
  if (enabled) planEnabled(source, markers, plan, enabled)
  else planErased(source, markers, plan)
  // Afterwards, since this alone is no reason to load the runtime.
  if (enabled) planReplacedImports(source, plan, enabled)
  if (enabled?.packages !== undefined) planPackages(source, plan, enabled.packages, enabled.isInModulePackage)
  const problems = checkNesting(plan.replace.keys())
  const isEmpty = plan.replace.size + plan.remove.size + plan.insert.size === 0
  return { plan: isEmpty || problems.length > 0 ? undefined : plan, markers, problems }
}
