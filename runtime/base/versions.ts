/** The package has no peer ranges, which would block installs that never use the tool. Each adapter asks here instead. */
import { misuse } from './errors.js'

export const OLDEST = {
  esbuild: '0.18.0',
  jest: '29.7.0',
  rollup: '3.29.0',
  vite: '6.0.0',
  vitest: '3.2.0',
  webpack: '5.90.0',
}

type Tool = keyof typeof OLDEST

const numbers = (version: string) => version.split(/[.+-]/, 3).map(Number)

/** A tool that only imitates one of these may give no version, and is let through. */
export function requireVersion(tool: Tool, version: string | undefined): void {
  if (version === undefined) return
  const oldest = numbers(OLDEST[tool])
  const difference = numbers(version)
    .map((part, index) => part - (oldest[index] ?? 0))
    .find((part) => part !== 0)
  if (difference !== undefined && difference < 0) throw tooOld(tool, version)
}

export function tooOld(tool: Tool, version = 'an older one'): Error {
  const error = misuse(`this needs ${tool} ${OLDEST[tool]} or later, and is running in ${version}. Upgrade ${tool}.`)
  error.stack = `Error: ${error.message}`
  return error
}
