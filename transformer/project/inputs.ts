/** What a result asked of the disk, with the answers. It holds for as long as the disk gives the same ones. */
import { readdirSync, realpathSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import type ts from 'typescript'
import { mayHaveGlobalMock } from '../analysis/source.js'
import { readText, stampOf } from './disk.js'

const ABSENT = 'absent'

/** A script that adds to the types of files that do not import it. */
export const DECLARES_FOR_OTHERS = /\bdeclare\s+(global|module)\b/

/** The names in a directory that may bring types or global mocks into a project though nothing imports them. */
function namesIn(directory: string, files: RegExp): string {
  return readdirSync(directory, { withFileTypes: true })
    .filter((entry) => (entry.isFile() ? files.test(entry.name) : !/^\.|^node_modules$/.test(entry.name)))
    .map(({ name }) => name)
    .sort()
    .join('/')
}

const QUESTIONS = {
  content: stampOf,
  kind(path: string) {
    const stats = statSync(path, { throwIfNoEntry: false })
    return !stats ? ABSENT : stats.isDirectory() ? 'directory' : 'file'
  },
  // pnpm upgrades a package by pointing a link elsewhere, and leaves the old files as they were.
  target: (path: string) => realpathSync.native(path),
  declarations: (path: string) => namesIn(path, /\.([cm]?tsx?|vue|svelte)$/),
  // With `allowJs`. Without it, JavaScript beside the source may well be its output.
  scripts: (path: string) => namesIn(path, /\.([cm]?[jt]sx?|vue|svelte)$/),
  // Of a file that was left out. A change in it matters only if it now declares types for others.
  bystander: stampOf,
  // Likewise: only if it now names one.
  'without global mocks': stampOf,
}

type Question = keyof typeof QUESTIONS

export type Input = readonly [question: Question, path: string, answer: string]

function answer(question: Question, path: string): string {
  try {
    return QUESTIONS[question](path)
  } catch {
    // To the compiler too, what cannot be read is not there.
    return ABSENT
  }
}

/** Results that are judged together can share `now`, and so ask each question once. */
export function areUnchanged(inputs: readonly Input[], now = new Inputs()): boolean {
  return inputs.every(([question, path, earlier]) => {
    const current = now.ask(question, path)
    if (current === earlier) return true
    if (current === ABSENT) return false
    if (question === 'bystander') return !DECLARES_FOR_OTHERS.test(readText(path))
    return question === 'without global mocks' && !mayHaveGlobalMock(readText(path))
  })
}

/** For a host that keeps its own cache: the files that were found, and the paths at which nothing was. */
export function pathsOf(inputs: readonly Input[]): { files: string[]; missing: string[] } {
  const [files, missing] = [new Set<string>(), new Set<string>()]
  for (const [question, path, found] of inputs) {
    if (found === ABSENT) missing.add(path)
    else if (question === 'content' || (question === 'kind' && found === 'file')) files.add(path)
  }
  return { files: [...files], missing: [...missing] }
}

type Host = Pick<ts.ModuleResolutionHost, 'fileExists' | 'readFile' | 'directoryExists' | 'realpath' | 'getDirectories'>

export class Inputs {
  private readonly answers = new Map<string, Input>()

  /** The first answer stands, so a change while the result is being worked out makes it stale. */
  ask(question: Question, path: string): string {
    const key = `${question} ${path}`
    if (!this.answers.has(key)) this.answers.set(key, [question, resolve(path), answer(question, path)])
    return (this.answers.get(key) as Input)[2]
  }

  add(inputs: readonly Input[]): this {
    for (const input of inputs) {
      const key = `${input[0]} ${input[1]}`
      if (!this.answers.has(key)) this.answers.set(key, input)
    }
    return this
  }

  list(): Input[] {
    return [...this.answers.values()]
  }

  /** A compiler's host that notes all that it is asked, also what it does not find. */
  through<Base extends Host>(base: Base): Base {
    const noting =
      <T>(question: Question, method: (path: string) => T) =>
      (path: string) => {
        this.ask(question, path)
        return method.call(base, path)
      }
    return {
      ...base,
      fileExists: noting('kind', base.fileExists),
      readFile: noting('content', base.readFile),
      directoryExists: base.directoryExists && noting('kind', base.directoryExists),
      realpath: base.realpath && noting('target', base.realpath),
      getDirectories: base.getDirectories && noting('declarations', base.getDirectories),
    }
  }
}
