// A cheap test of raw bytes, so that the search of a long history runs the finders on few of its files.
// Whatever a finder catches must get through here: test/checks/prefilter.test.ts holds that.
import { decodeText } from '../core/encoding.js';
import { isOwnEnvFile } from './secrets/places.js';
import { mayHoldProviderToken } from './secrets/secretlint.js';

/** How far from a secret's own line, in bytes, the words that give it away can be. */
const REACH = 400;
/** The lines of a key can be any distance from its header. */
const KEY_HEADER = Buffer.from('PRIVATE KEY');
const FORMAT =
  /k_live_|whsec_|A[KS]IA|sk-(?:ant|proj|svcacct|admin|or)-|AIza|GOCSPX-|\.eyJ|:\/\/[^ \n/@]{4,1200}@|:x-oauth-basic@/;
const NAME =
  /(?:pass(?:word|wd|phrase)?|pwd|secret|(?:api|secret|access|private|auth)[_-]?key|token)\\?["']?\]?[^!-~]{0,120}[:=]/i;

function holdsHint(text: string): boolean {
  return NAME.test(text) || FORMAT.test(text) || mayHoldProviderToken(text);
}

/** False only if no finder can report a secret on the lines of `file` from byte `start` to byte `end`. */
export function mayHoldSecret(path: string, file: Buffer, { start, end }: { start: number; end: number }): boolean {
  if (isOwnEnvFile(path)) return true;
  // Every encoding but UTF-16 writes ASCII as ASCII, and the hints are ASCII.
  if (file.includes(0)) {
    const text = decodeText(file) ?? '';
    return text.includes(KEY_HEADER.toString()) || holdsHint(text);
  }
  return holdsHint(file.toString('latin1', Math.max(0, start - REACH), end + REACH)) || file.includes(KEY_HEADER);
}
