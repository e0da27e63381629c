import type { Check } from '../install/doctor/check.js';
import { say } from './io.js';

const MARKS = { ok: '✓', warn: '!', fail: '✗' };

export function sayChecks(checks: readonly Check[]): void {
  const width = Math.max(...checks.map(({ name }) => name.length));
  const indented = (text: string): string => text.replaceAll('\n', `\n${' '.repeat(width + 4)}`);
  for (const { state, name, detail, mend } of checks) {
    say(indented(`${MARKS[state]} ${name.padEnd(width)}  ${detail}${mend && state !== 'ok' ? `\n→ ${mend}` : ''}`));
  }
}
