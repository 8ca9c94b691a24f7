/** Other runners' matchers. Those of Vitest and Jest are `any`, but Playwright's are `Record<string, any>`. */

/** No value has such a member, so only a record of `any` fits. */
interface RecordOfAny {
  readonly [key: string]: { '~absent': never }
}

/** The adapters that the program imports. */
export interface RunnersInUse {
  none?: never
}

/**
 * No type takes a Playwright matcher and refuses `{}`. That is a likely mistake where an object is wanted, so there it is
 * let through only for those who use Playwright. `Objects` are the kinds of object that are wanted.
 */
export type ForeignMatcher<Objects> = [Objects] extends [never]
  ? RecordOfAny
  : 'playwright' extends keyof RunnersInUse
    ? RecordOfAny
    : never
