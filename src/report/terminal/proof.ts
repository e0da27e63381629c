import type { Finding } from '../../core/finding.js';
import { clip, oneLine, printable, splitLines } from '../../core/text.js';
import { proofBlocks } from '../proof.js';
import { ALL } from './layout.js';

/** Blank lines, and the counts and timings with which Node's runner surrounds a failure. */
const FILLER =
  /^\s*(?:|TAP version \d+|1\.\.\d+|---|\.\.\.|# Subtest: .*|(?:# (?:tests|suites|pass|fail|cancelled|skipped|todo)|(?:# )?duration_ms:?) [\d.]+|(?:location|failureType): '.*')$/;

/** Both ends are kept: a crash says what happened first, and a test runner last. */
function ends(lines: string[], rows: number): string[] {
  if (lines.length <= rows) return lines;
  const last = Math.floor(rows / 2);
  return [...lines.slice(0, rows - last), '…', ...lines.slice(lines.length - last)];
}

/** A reproduced finding's test and output, which share about `rows` rows. */
export function proofRows(finding: Finding, width: number, rows: number): string[] {
  const blocks = rows > 0 ? proofBlocks(finding) : [];
  const isWhole = rows === ALL;
  return blocks.flatMap(({ heading, text }) => {
    const lines = splitLines(printable(text.replaceAll('\t', '  '))).filter((line) => isWhole || !FILLER.test(line));
    const shown = ends(lines, Math.ceil(rows / blocks.length)).map((line) => `    │ ${line}`);
    return [`    ${oneLine(heading)}`, ...shown].map((row) => (isWhole ? row : clip(row, width)));
  });
}
