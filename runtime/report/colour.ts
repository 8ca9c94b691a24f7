import { nodeProcess } from '../base/builtin.js'

function isColourful(): boolean {
  const env = nodeProcess?.env ?? {}
  if (env.NO_COLOR) return false
  if (env.FORCE_COLOR !== undefined) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false'
  // A Vitest worker has no terminal of its own; FORCE_TTY says that its parent does.
  return env.TERM !== 'dumb' && (nodeProcess?.stdout?.isTTY === true || env.FORCE_TTY === 'true')
}

const style = (on: number, off: number) => (text: string) =>
  text && isColourful() ? `\x1b[${on}m${text}\x1b[${off}m` : text

export const dim = style(2, 22)
export const red = style(31, 39)
export const green = style(32, 39)
export const yellow = style(33, 39)
