/** The two steps of the `packages` option. A filled slot passes every call on until the option is on. */
import { slots } from '../base/slots.js'
import { built } from '../objects/files.js'
import { noteChange } from '../scope/cache.js'
import { callers } from './callers.js'
import { fillLate, takeOverFromOtherRealm } from './fill.js'
import { updateImports } from './imports.js'
import { fillCopiesOfModules, isInJest } from './jest.js'
import { fillGlobals, fillModule, MODULES } from './usual.js'

export function fillUsualSlots(): void {
  takeOverFromOtherRealm()
  if (isInJest) fillCopiesOfModules()
  else for (const name of Object.keys(MODULES)) fillModule(name, process.getBuiltinModule(`node:${name}`) as object)
  fillGlobals()
  updateImports()
}

/** `root` is what the paths in messages start from. */
export function turnOn(except: readonly string[], root = callers.root || process.cwd()): void {
  Object.assign(callers, { except, root })
  built.isLoaded = slots.isOn = true
  slots.fill = fillLate
  noteChange()
}
