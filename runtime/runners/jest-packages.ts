/** The preset's `setupFiles` entry, which comes before the user's. The transformer leaves the `packages` option for it. */
import { createRequire } from 'node:module'
import { slots } from '../base/slots.js'
import { PACKAGES_KEY, type PackagesOption } from '../protocol.js'

interface Packages {
  configure(except: readonly string[], root: string): void
}

// Jest makes a transformer for each test file, in a realm that shares only built-in modules with this one.
const board = process.getBuiltinModule('node:vm') as unknown as Record<symbol, PackagesOption | undefined>
const option = board[Symbol.for(PACKAGES_KEY)]
delete board[Symbol.for(PACKAGES_KEY)]

if (option === false) slots.isOn = false
else if (option)
  (createRequire(import.meta.url)('../cjs/packages.js') as Packages).configure(option.except, option.root)
