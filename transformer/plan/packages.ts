/** A compiler cannot set the runner up, so each file that it emits turns `packages` on before its own imports run. */
import { PACKAGES_MODULE, RUNTIME_MODULE, type PackagesOption } from '../../runtime/protocol.js'
import { moduleStyle } from '../analysis/module-style.js'
import type { Source } from '../analysis/source.js'
import { isDirective } from '../analysis/tree.js'
import { code, list, literal, statement, type Plan } from './plan.js'

export function planPackages(source: Source, plan: Plan, option: PackagesOption, isInModulePackage: () => boolean) {
  const kind = moduleStyle(source, isInModulePackage)
  const first = source.file.statements.findIndex((each) => !isDirective(source.ts, each))
  if (!kind || first < 0) return
  const name = `${plan.runtime}_packages`
  const call = option
    ? code`${name}.configure([${list(option.except.map(literal))}]);`
    : code`${name}.withoutPackages();`
  plan.insert.set(first, [
    { kind, name, specifier: option ? PACKAGES_MODULE : RUNTIME_MODULE },
    { kind: 'statement', code: statement(call) },
    ...(plan.insert.get(first) ?? []),
  ])
}
