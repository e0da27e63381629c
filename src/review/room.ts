import type { FileDiff } from '../core/change.js';
import { sum } from '../core/collections.js';
import { MEGABYTE } from '../core/sizes.js';
import { countNewlines } from '../core/text.js';
import { textBytes } from '../prompt/kinds/kind.js';

// Chosen so that a change at every limit, and at the default number of packets, stays under 200 MB.
/** The diff that models are to read. Past either of these, the change is refused. */
export const READ = { bytes: 20 * MEGABYTE, lines: 300_000 };
/** All that is held. Past either of these, a file keeps only what models read of it. */
const HELD = { bytes: 12 * MEGABYTE, lines: 120_000 };
/** A whole file is split into lines for its context, and many short ones take far more than their text. */
const WHOLE_FILE_LINES = 200_000;
/** The masked copies for the checkout. */
const MASKED_BYTES = 20 * MEGABYTE;

const hasAtMostLines = (text: string, most: number): boolean => text.length <= most || countNewlines(text) <= most;

/** Decides how much of each file of a change stays in memory. Whole files help to find context and quotes. */
export class Room {
  private readonly read = { bytes: 0, lines: 0 };
  private readonly held = { bytes: 0, lines: 0 };
  private maskedBytes = 0;

  constructor(private readonly scale: number) {}

  /** Says which limit the diff has passed, if any. */
  get excess(): string | null {
    const [bytes, lines] = [READ.bytes * this.scale, Math.floor(READ.lines * this.scale)];
    if (this.read.lines > lines) return `${lines} lines`;
    return this.read.bytes > bytes ? `${Math.round(bytes / MEGABYTE)} MB of text` : null;
  }

  keep(diff: FileDiff, isRead: boolean): FileDiff {
    const lines = sum(diff.hunks.map((hunk) => hunk.lines.length));
    if (isRead) {
      this.read.lines += lines;
      this.read.bytes += sum(diff.hunks.map((hunk) => textBytes(hunk.lines)));
    }
    const bytes = (diff.oldText?.length ?? 0) + (diff.newText?.length ?? 0);
    const fits =
      this.held.bytes + bytes <= HELD.bytes * this.scale &&
      hasAtMostLines(diff.newText ?? '', WHOLE_FILE_LINES * this.scale);
    // The lines of a new or deleted file are slices of its text, so letting go of the text would free nothing.
    const isFree = isRead && !diff.view && (diff.oldText === null || diff.newText === null);
    if (isFree || (fits && (isRead || this.held.lines + lines <= HELD.lines * this.scale))) {
      this.held.bytes += bytes;
      this.held.lines += lines;
      return diff;
    }
    return { ...diff, oldText: null, newText: null, hunks: isRead ? diff.hunks : [] };
  }

  /** What the checkout gets in place of a file with a secret. */
  maskedCopy(text: string | null): string {
    this.maskedBytes += text?.length ?? 0;
    const fits = text !== null && this.maskedBytes <= MASKED_BYTES * this.scale;
    return fits ? text : '[MASKED:file:0] This file holds a secret, and is too large to copy without it.\n';
  }
}
