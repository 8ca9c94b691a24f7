/** The `packages` option, as a host hands it to the runtime. */
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { PackagesOption } from '../../runtime/protocol.js'
import { OptionsError, type Settings } from '../options.js'
import type { CarriedPackages } from '../plan/packages.js'
import type { Workspace } from './workspace.js'

/** pnpm keeps the dependencies of dependencies in a folder of its own. */
function isInstalled(name: string, folder: string): boolean {
  const homes = ['node_modules', 'node_modules/.pnpm/node_modules']
  if (homes.some((home) => existsSync(join(folder, home, name, 'package.json')))) return true
  return dirname(folder) !== folder && isInstalled(name, dirname(folder))
}

/** Nothing when it is unset, or in a production build. */
export function packagesOption({ enable, packages }: Settings, root: string): PackagesOption | undefined {
  if (!enable) return undefined
  if (!packages) return packages
  // Yarn's Plug'n'Play has no such folders.
  const missing = process.versions.pnp ? undefined : packages.except.find((name) => !isInstalled(name, root))
  if (missing === undefined) return { except: packages.except, root }
  throw new OptionsError(
    `the option \`packages.except\` names ${JSON.stringify(missing)}, which is not installed for ${root}. ` +
      'Give the name of a whole package, as in package.json.',
  )
}

/** A bundle has no use for `false`, which only silences a runner's notice. */
export function packagesInBundle({ settings, root }: Workspace): CarriedPackages | undefined {
  const option = packagesOption(settings, root)
  return option ? { ...option, isBundled: true } : undefined
}

export function refusePackagesInBrowser({ enable, packages }: Settings): void {
  if (!enable || !packages) return
  throw new OptionsError(
    'the option `packages` cannot be used in a browser: it tells packages from the tests and the runner by their files on ' +
      "Node's stack, and changes Node's own modules. Leave it out of this build.",
  )
}
