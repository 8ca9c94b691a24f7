import { relative, sep } from 'node:path'
import type ts from 'typescript'

/** docs/errors.md explains each. */
export const CODES = {
  markerAsValue: 1001,
  markerReexported: 1002,
  badArguments: 1003,
  badOptions: 1004,
  unnamedFunction: 1005,
  defmockDeclaration: 1006,
  defmockAsValue: 1007,
  defmockTarget: 1008,
  unreadMarkup: 1009,
  unknownExport: 2001,
  wrongType: 2002,
  wrongArity: 2003,
  unresolvedEntry: 2004,
  tooLarge: 3001,
  unreadable: 3002,
  staleOutput: 3003,
  notErased: 3004,
  bypassed: 3005,
  flow: 3006,
} as const

/** Both count from 1. */
export interface Position {
  readonly line: number
  readonly column: number
}

/** From a position in the text at hand to the one in the user's source. */
export type Locate = (position: Position) => Position

export interface Problem extends Position {
  readonly code: number
  readonly file: string
  /** Says what is wrong, then the fix. */
  readonly message: string
}

export function positionOf(node: ts.Node): Position {
  const file = node.getSourceFile()
  const { line, character } = file.getLineAndCharacterOfPosition(node.getStart(file))
  return { line: line + 1, column: character + 1 }
}

export function problemAt(node: ts.Node, kind: keyof typeof CODES, message: string): Problem {
  return { code: CODES[kind], file: node.getSourceFile().fileName, ...positionOf(node), message }
}

export function problemIn(file: string, kind: keyof typeof CODES, message: string): Problem {
  return { code: CODES[kind], file, line: 1, column: 1, message }
}

/** A path from `root`, with forward slashes on every system. */
export function displayPath(root: string, file: string): string {
  return relative(root, file).split(sep).join('/')
}

function formatProblem({ code, file, line, column, message }: Problem, root: string): string {
  return `${displayPath(root, file)}:${line}:${column} - error TSM${code}: ${message}`
}

export function formatProblems(problems: readonly Problem[], root: string): string {
  const lines = new Set(problems.map((problem) => formatProblem(problem, root)))
  return `ts-mockable found ${lines.size} ${lines.size === 1 ? 'problem' : 'problems'}:\n\n${[...lines].join('\n\n')}\n`
}

export class BuildError extends Error {
  constructor(problems: readonly Problem[], root: string) {
    super(formatProblems(problems, root))
    // The positions that matter are in the message.
    this.stack = `Error: ${this.message}`
  }
}
