#!/usr/bin/env node
import { OptionsError } from '../options.js'
import { VERSION } from '../project/disk.js'
import { didYouMean } from '../../runtime/base/suggest.js'
import { UsageError } from './usage.js'

const HELP = `Usage: ts-mockable <command>

  check [-p tsconfig] [files…]   Report marker and global-mock errors. Emits nothing.
        [--list] [--json]        --list also shows each call site; --json prints JSON.
  erase DIR                      Erase the markers from compiled JavaScript, in place.
  verify DIR                     Fail if a build holds a marker or the test runtime.

  -h, --help                     Show this text.
  -v, --version                  Show the version.

Exit code: 0 clean, 1 findings, 2 wrong usage.`

const COMMANDS: Record<string, () => Promise<{ run(args: string[]): number }>> = {
  check: () => import('./check.js'),
  erase: () => import('./erase.js'),
  verify: () => import('./verify.js'),
}

async function main([name, ...args]: string[]): Promise<number> {
  const has = (...flags: string[]) => [name, ...args].some((arg) => arg !== undefined && flags.includes(arg))
  if (has('-h', '--help', '-v', '--version')) {
    console.log(has('-h', '--help') ? HELP : VERSION)
    return 0
  }
  if (name === undefined) throw new UsageError(`give a command.\n\n${HELP}`)
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined
  if (!command)
    throw new UsageError(
      `unknown command ${JSON.stringify(name)}.${didYouMean(name, Object.keys(COMMANDS))} See --help.`,
    )
  return (await command()).run(args)
}

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (error: NodeJS.ErrnoException) => {
    const isUsage = error instanceof UsageError || error instanceof OptionsError
    if (error.code?.startsWith('ERR_PARSE_ARGS'))
      console.error(`ts-mockable: ${error.message.split('. ')[0]}. See --help.`)
    else if (isUsage) console.error(error.message)
    else
      console.error(
        error.syscall ? `ts-mockable: ${error.message}. Check the path and its permissions, then run again.` : error,
      )
    process.exitCode = isUsage || error.code?.startsWith('ERR_PARSE_ARGS') ? 2 : 1
  },
)
