/** The Vitest set-up file that the plugin puts first when `packages` is on. */
import { inject } from 'vitest'
import { PACKAGES_KEY, type PackagesOption } from '../protocol.js'
import { configure, fill } from './index.js'

const { except, root } = inject(PACKAGES_KEY as never) as Exclude<PackagesOption, false>

configure(except, root)
fill()
