import { isEnvironment } from '../objects/environment.js'
import { isObject, type Members } from '../objects/members.js'
import { misuse, type Entry } from '../base/errors.js'
import { formatInline } from '../report/format.js'
import { requireMember, requireTarget } from './arguments.js'

/** One member on the way down a path. */
export interface Step {
  readonly holder: Members
  readonly key: PropertyKey
}

/** The type at `Path` in `T`; `unknown` past a member that the type does not show, such as a private one. */
export type ValueAt<T, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? Key extends keyof NonNullable<T>
    ? ValueAt<NonNullable<T>[Key], Rest>
    : unknown
  : T

/** `Path`, if each key is right. A class with private members accepts any key, since its type does not list them. */
export type PathIn<T, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? Key extends keyof NonNullable<T>
    ? readonly [Key, ...PathIn<NonNullable<T>[Key], Rest>]
    : Pick<NonNullable<T>, keyof NonNullable<T>> extends NonNullable<T>
      ? readonly [keyof NonNullable<T>, ...PropertyKey[]]
      : readonly [Key, ...Rest]
  : readonly []

/** Walks a path. The last step is not read. */
export function walkPath(root: unknown, path: unknown, entry: Entry): Step[] {
  if (!Array.isArray(path) || path.length === 0) {
    throw misuse(`${entry.name}(): the path must be an array of one or more keys, such as ['pool', 'size'].`, entry)
  }
  const steps: Step[] = []
  for (const name of path) {
    const outer = steps.at(-1)
    const holder = outer ? outer.holder[outer.key] : requireTarget(root, entry)
    if (!isObject(holder)) {
      throw misuse(
        `${entry.name}(): ${formatInline(outer?.key)} is ${isEnvironment(outer?.holder) ? 'a variable' : formatInline(holder)}, so the path cannot go on to ${formatInline(name)}. Shorten the path.`,
        entry,
      )
    }
    steps.push({ holder: holder as Members, key: requireMember(holder, name, entry) })
  }
  return steps
}
