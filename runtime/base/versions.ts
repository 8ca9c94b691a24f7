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

/** A pre-release counts as its release. */
export function isBefore(version: string, other: string): boolean {
  const theirs = numbers(other)
  const differences = numbers(version).map((part, index) => part - (theirs[index] ?? 0))
  return (differences.find((difference) => difference !== 0) ?? 0) < 0
}

/** A tool that only imitates one of these may give no version, and is let through. */
export function requireVersion(tool: Tool, version: string | undefined): void {
  if (version !== undefined && isBefore(version, OLDEST[tool])) throw tooOld(tool, version)
}

export function tooOld(tool: Tool, version?: string, fix = `Upgrade ${tool}.`): Error {
  const found = version ? `${tool} ${version}` : 'an older one'
  const error = misuse(`this adapter needs ${tool} ${OLDEST[tool]} or later, but was loaded by ${found}. ${fix}`)
  error.stack = `Error: ${error.message}`
  return error
}
