import { printable, splitLines } from '../core/text.js';
import { paint, type Style } from './terminal/layout.js';

interface PatchLine {
  kind: 'header' | 'hunk' | 'added' | 'removed' | 'context';
  text: string;
}

/** Inside a hunk, a line that starts with `---` is removed code, not a header. */
export function patchLines(patch: string): PatchLine[] {
  let inHunk = false;
  return splitLines(printable(patch)).map((text): PatchLine => {
    if (text.startsWith('diff ')) inHunk = false;
    if (text.startsWith('@@')) {
      inHunk = true;
      return { kind: 'hunk', text };
    }
    if (!inHunk) return { kind: 'header', text };
    if (text.startsWith('+')) return { kind: 'added', text };
    return { kind: text.startsWith('-') ? 'removed' : 'context', text };
  });
}

const STYLES: Record<PatchLine['kind'], Style[]> = {
  header: ['bold'],
  hunk: ['cyan'],
  added: ['green'],
  removed: ['red'],
  context: [],
};

/** A unified diff for a terminal. Every line ends in a newline. */
export function renderPatch(patch: string, color: boolean): string {
  return patchLines(patch)
    .map(({ kind, text }) => `${paint(color, text, ...STYLES[kind])}\n`)
    .join('');
}
