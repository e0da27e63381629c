/** How many cases a seeded property draws: `quick`, or as many as REVIEWGATE_TEST_RUNS says for a long campaign. */
export const runs = (quick) => Number(process.env.REVIEWGATE_TEST_RUNS ?? quick);
