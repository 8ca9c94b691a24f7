/** How a test build finds the agent, if its process has one. */
export interface Agent {
  /** Says that a test build has loaded, with these globals. Returns the agent's copy of what generated code calls. */
  join(globals: object): unknown
  turnOnPackages(except: readonly string[]): void
}

export const AGENT = Symbol.for('ts-mockable/agent')

type Holder = { [AGENT]?: Agent; AsyncLocalStorage?: Holder }

/** Next.js runs edge code among globals of its own, but lends it this class of Node's. */
export const findAgent = (): Agent | undefined =>
  (globalThis as Holder)[AGENT] ?? (globalThis as Holder).AsyncLocalStorage?.[AGENT]
