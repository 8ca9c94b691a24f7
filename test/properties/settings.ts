/** Quick and repeatable by default. `PROPERTY_RUNS=20000 PROPERTY_SEED=7 npm test -- properties` searches further. */
export const settings = (runs) => ({
  numRuns: Number(process.env.PROPERTY_RUNS ?? runs),
  seed: Number(process.env.PROPERTY_SEED ?? 20_261_221),
})

export const NO_TIMEOUT = 0
