import { join } from 'node:path'
import { PACKAGE_ROOT } from '../../project/disk.js'

const part = (name: string) => join(PACKAGE_ROOT, 'dist', 'cjs', `jest-${name}.js`)

/**
 * The Jest preset: it compiles TypeScript as a test build, and gives each test its scope.
 *
 * @example
 * export default { preset: 'ts-mockable/jest' }
 */
const preset: {
  transform: Record<string, string>
  setupFiles: string[]
  setupFilesAfterEnv: string[]
  resolver: string
} = {
  transform: { '\\.[cm]?[jt]sx?$': part('transform') },
  setupFiles: [part('packages')],
  setupFilesAfterEnv: [part('setup')],
  resolver: part('resolver'),
}

export default preset
