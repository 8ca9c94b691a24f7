/** What a bundle imports for the `packages` option. Not for use by hand. A browser gets it too, to no effect. */
import { findAgent } from '../base/agent.js'
import { slots } from '../base/slots.js'

// Before the importer's other imports run, since a package in edge code keeps what it finds among those globals.
findAgent()?.join(globalThis)

export function configure(except: readonly string[]): void {
  const agent = findAgent()
  if (agent) agent.turnOnPackages(except)
  else slots.needsAgent = true
}
