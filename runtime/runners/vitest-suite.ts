/** A file of its own, to be loaded only before Vitest 4.1: later versions warn of this entry point, or lack it. */
export { getFn, getHooks, setFn } from 'vitest/suite'
