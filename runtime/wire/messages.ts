/** All that a test and an agent say to each other. */
import type { WhyUnrecorded } from '../history/history.js'

/** A module's id, and the members that lead from it to a value. See `places.ts`. */
export type Place = readonly [id: string, ...names: string[]]

/** An encoded value. See `encode.ts`. */
export type Wire = string | number | boolean | null | readonly [tag: string, ...parts: unknown[]]

export type Plan =
  | { kind: 'returns' | 'resolves' | 'rejects' | 'throws' | 'passthrough'; value: Wire }
  | { kind: 'sequence' | 'cycle'; steps: Plan[] }
  /** Only the test can say. */
  | { kind: 'ask'; isAsync: boolean }
  | { kind: 'date' }
  | { kind: 'cover'; supplied: string[]; leftOut: string }

export interface RuleOrder {
  kind: 'rule'
  rule: number
  /** Of the scope that set it, from the outermost. */
  depth: number
  place: Place
  plan: Plan
  /** Absent if there is no end. */
  maxTurns?: number
  /** For an expectation: the calls that it has had so far. */
  count?: number
  arity?: number
  /** `'ask'` for a matcher, which only the test can run. */
  args?: Wire
}

/** An agent goes by the orders that it has read for this long. A test that changes them waits as long, so none is stale. */
export const ORDERS_HOLD_MS = 0.1

/** From the test, in its journal. */
export type Order =
  | { kind: 'open'; scopes: string[]; roots: string[] }
  | { kind: 'settings'; maxCalls: number; maxCopied: number; timeout: number; origins: string[] }
  | RuleOrder
  | { kind: 'drop'; rule: number }
  | { kind: 'date'; rule: number; now: number }
  | { kind: 'watch'; place: Place }
  /** The test has mocked a function of this name on a target that stays in its own process. */
  | { kind: 'local'; key: string }
  | { kind: 'end' }

/** How a promise, a body or a question has come out. */
export interface Settled {
  kind: 'settled'
  id: string
  isError: boolean
  value: Wire
}

/** What a report is about: a member, or any of that name. With neither, every mock. */
export interface About {
  place?: Place
  key?: string
}

/** A call that the test's history lacks. */
export interface Unrecorded {
  kind: 'unrecorded'
  key: string
  /** If it is known. Otherwise the function may be any of that name, as far as `mayBe` goes. */
  place?: Place
  mayBe?: 'anything' | 'no export of an auto-marked file' | 'a member' | "a class's method"
  why: WhyUnrecorded | 'unplaced'
  at: string
  /** How many orders the agent had read by then. */
  orders: number
}

/** From agents, in theirs. */
export type Report =
  | { kind: 'arrived' }
  /** `autoPaths`: the files and folders within which `auto` matches. */
  | { kind: 'build'; autoPaths: string[]; hasPackages: boolean }
  | { kind: 'call'; id: string; place: Place; at: string; label?: string; args: Wire }
  | { kind: 'outcome'; id: string; isError: boolean; value: Wire }
  | Unrecorded
  | { kind: 'turn'; rule: number; isExcess?: boolean }
  /**
   * To be told if the mock goes unused. With a claim that there was no call, it is told too; `hidesCalls` voids that claim.
   * `isUnmocked`: there was no mock at the time.
   */
  | ({ kind: 'doubt'; text: string; hidesCalls?: boolean; isUnmocked?: boolean } & About)
  /** To be added to the test's failure, if the mock has gone unused. */
  | { kind: 'suspicion'; place: Place; text: string }
  /** The real function ran, where the test has mocked a `local` one. */
  | { kind: 'local'; key: string; at: string }
  | { kind: 'tell'; level: 'fail' | 'warn'; text: string }
  | { kind: 'exit'; agent: string }
  | Settled

/** From an agent, on the socket. The test answers each with `Settled`, and a ping with a ping. */
export interface Question {
  kind: 'accepts' | 'answer' | 'read'
  /** Starts with the agent's own. */
  id: string
  rule: number
  turn: number
  /** The report of this call, if there was one. */
  call?: string
  at: string
  args: Wire
  isNew: boolean
}

/** From the test, as it hangs up on a message that it cannot read. */
export interface Refused {
  kind: 'refused'
  why: string
}

export const PING = '{"kind":"ping"}'
