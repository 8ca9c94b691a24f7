/** The entry point behind the `packages` option. Not for use by hand. Importing it fills the usual slots. */
import { slots } from '../base/slots.js'
import { built } from '../objects/files.js'
import { callers } from './callers.js'
import { fillLate, takeOverFromOtherRealm } from './fill.js'
import { updateImports } from './imports.js'
import { fillCopiesOfModules, isInJest } from './jest.js'
import { fillGlobals, fillModule, MODULES } from './usual.js'

/** `root` is what the paths in messages start from. */
export function configure(except: readonly string[], root = callers.root): void {
  Object.assign(callers, { except, root })
}

/** A runner may put things of its own in the slots before each test file, so it calls this again. */
export function fill(): void {
  callers.root ||= process.cwd()
  built.isLoaded = slots.isOn = true
  slots.fill = fillLate
  takeOverFromOtherRealm()
  if (isInJest) fillCopiesOfModules()
  else for (const name of Object.keys(MODULES)) fillModule(name, process.getBuiltinModule(`node:${name}`) as object)
  fillGlobals()
  updateImports()
}

fill()
