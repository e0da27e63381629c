// Changes to a file that its lines do not show. They are told once for the file.
import type { Decoded } from '../core/encoding.js';
import { countNewlines } from '../core/text.js';

function countCrLf(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\r\n'); at >= 0; at = text.indexOf('\r\n', at + 2)) count++;
  return count;
}

/** Null for a file with no line break. Of mixed endings the rarer kind is counted, as that is the one that does harm. */
function lineEndings(text: string): string | null {
  const crlf = countCrLf(text);
  if (crlf === 0) return text.includes('\n') ? 'LF' : null;
  const lf = countNewlines(text) - crlf;
  if (lf === 0) return 'CRLF';
  return crlf > lf ? `CRLF with ${lf} LF` : `LF with ${crlf} CRLF`;
}

export function unseenChanges(before: Decoded, after: Decoded, { isWhole = true } = {}): string[] {
  if (!before.text || !after.text) return [];
  const [was, is] = [lineEndings(before.text), lineEndings(after.text)];
  const endsLine = after.text.endsWith('\n');
  return [
    was && is && was !== is && `line endings ${was} to ${is}`,
    isWhole && before.text.endsWith('\n') !== endsLine && `final newline ${endsLine ? 'added' : 'removed'}`,
    before.encoding !== after.encoding && `encoding ${before.encoding} to ${after.encoding}`,
  ].filter((note) => typeof note === 'string');
}
