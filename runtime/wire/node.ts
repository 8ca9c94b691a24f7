import { builtin, type Builtins } from '../base/builtin.js'
import { misuse } from '../base/errors.js'

/** Asked for at each use, since a browser loads these files too. */
export function node<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  const module = builtin(name)
  if (!module) throw misuse('mocks can follow a test into another process only if the test itself runs in Node.')
  return module
}
