/** A compiler or a bundler cannot set the runner up, so each file that it emits turns `packages` on before its own imports run. */
import {
  BUNDLED_PACKAGES_MODULE,
  PACKAGES_MODULE,
  RUNTIME_MODULE,
  type PackagesOption,
} from '../../runtime/protocol.js'
import { moduleStyle } from '../analysis/module-style.js'
import type { Source } from '../analysis/source.js'
import { isDirective } from '../analysis/tree.js'
import { code, list, literal, statement, type Plan } from './plan.js'

export type CarriedPackages = false | (Exclude<PackagesOption, false> & { readonly isBundled?: true })

export function planPackages(source: Source, plan: Plan, option: CarriedPackages, isInModulePackage: () => boolean) {
  const kind = moduleStyle(source, isInModulePackage)
  const first = source.file.statements.findIndex((each) => !isDirective(source.ts, each))
  if (!kind || first < 0) return
  const name = `${plan.runtime}_packages`
  const call = option
    ? code`${name}.configure([${list(option.except.map(literal))}]);`
    : code`${name}.withoutPackages();`
  plan.insert.set(first, [
    { kind, name, specifier: !option ? RUNTIME_MODULE : option.isBundled ? BUNDLED_PACKAGES_MODULE : PACKAGES_MODULE },
    { kind: 'statement', code: statement(call) },
    ...(plan.insert.get(first) ?? []),
  ])
}
