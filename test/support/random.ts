/** Settings for fast-check. SEED and RUNS in the environment give another or a longer run. */
export const seeded = (seed, runs) => ({
  seed: Number(process.env.SEED ?? seed),
  numRuns: Number(process.env.RUNS ?? runs),
});
