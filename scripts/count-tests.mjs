// Sums up a folder of results:  node scripts/count-tests.mjs <folder>
// Each step left STEP.json, which is vitest's report or a tally, or STEP.failed if it ended badly, or both.
import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A tally has the numbers `passed` and `failed`, and the names of what was `skipped`. */
export const sum = (tallies) => ({
  passed: tallies.reduce((count, { passed = 0 }) => count + passed, 0),
  failed: tallies.reduce((count, { failed = 0 }) => count + failed, 0),
  skipped: tallies.flatMap(({ skipped = [] }) => skipped),
});

export function tallyOfVitest({ numPassedTests, numFailedTests, testResults = [] }) {
  const tests = testResults.flatMap(({ assertionResults }) => assertionResults);
  const skipped = tests.filter(({ status }) => !['passed', 'failed'].includes(status));
  return { passed: numPassedTests, failed: numFailedTests, skipped: skipped.map(({ fullName }) => `"${fullName}"`) };
}

/** What broke before or after its tests ran has no failed test to show for it. */
export const endedBadly = (tally = {}) => ({ ...tally, failed: tally.failed || 1 });

export function printTally({ passed, failed, skipped }) {
  console.log(`Skipped: ${skipped.join('; ') || 'nothing'}`);
  console.log(`${passed} passed, ${failed} failed`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const folder = process.argv[2];
  const files = readdirSync(folder);
  const steps = [...new Set(files.map((file) => parse(file).name))];
  const total = sum(
    steps.map((step) => {
      const report = files.includes(`${step}.json`) ? JSON.parse(readFileSync(join(folder, `${step}.json`))) : {};
      const tally = 'numPassedTests' in report ? tallyOfVitest(report) : report;
      return files.includes(`${step}.failed`) ? endedBadly(tally) : tally;
    }),
  );
  printTally(total);
  process.exitCode = total.failed > 0 || total.passed === 0 ? 1 : 0;
}
