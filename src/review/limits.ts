import type { Config } from '../config/types.js';
import type { ChangedFile, FileDiff } from '../core/change.js';
import { sum } from '../core/collections.js';
import { IncompleteError, TooLargeError } from '../core/errors.js';
import { describeLargest } from '../core/sizes.js';
import { countNewlines, plural } from '../core/text.js';
import { isRead, type Treatment, textBytes } from '../prompt/kinds/kind.js';
import { isNotebookPath } from '../prompt/kinds/notebook.js';
import { TOO_LARGE } from '../prompt/kinds/table.js';
import { isSourcePath } from '../prompt/path-kinds.js';
import type { Rules } from './request.js';
import { READ } from './room.js';

// What the gate will hold in memory at all; each bound grows with the packets that the config allows.
const FILES = 20_000;
/** What the default packets hold. */
const USUAL_PACKET_BYTES = 2_400_000;
const AUDIT_SCALE = 12;

const roomIn = ({ limits }: Config): number => limits.packetBytes * limits.maxPackets;
const scale = (config: Config): number => Math.max(1, roomIn(config) / USUAL_PACKET_BYTES);

export const memoryScale = (config: Config, limited: boolean): number => (limited ? scale(config) : AUDIT_SCALE);

export function refuseTooManyFiles(config: Config, changes: readonly ChangedFile[]): void {
  const most = Math.floor(FILES * scale(config));
  if (changes.length <= most) return;
  throw new IncompleteError(
    `this change has ${changes.length} files, and at most ${most} can be loaded`,
    'Unstage what does not belong, commit it in parts, or raise limits.maxPackets.',
  );
}

export function refuseLongDocument(config: Config, name: string, text: string): void {
  if (text.length <= roomIn(config) && countNewlines(text) <= READ.lines * scale(config)) return;
  throw new IncompleteError(
    `${name} is longer than limits.maxPackets (${config.limits.maxPackets}) packets can hold`,
    'Review it in parts, or raise limits.maxPackets.',
  );
}

const NAMED_PATHS = 5;
/** A line's number and the space after it. */
const LEAST_GUTTER_BYTES = 2;

function diffBytes(diff: FileDiff): number {
  return sum(diff.hunks.map(({ lines }) => textBytes(lines)));
}

/** A lower bound, so that a huge change can be refused before it is split. */
export function fewestPackets({ limits }: Config, diffs: FileDiff[]): number {
  const printed = (diff: FileDiff): number =>
    diff.path.length + diffBytes(diff) + LEAST_GUTTER_BYTES * sum(diff.hunks.map(({ lines }) => lines.length));
  return Math.ceil(sum(diffs.map(printed)) / limits.packetBytes);
}

function largestBy(diffs: FileDiff[], group: (path: string) => string): [name: string, bytes: number][] {
  const sizes = new Map<string, number>();
  for (const diff of diffs) sizes.set(group(diff.path), (sizes.get(group(diff.path)) ?? 0) + diffBytes(diff));
  return [...sizes].sort(([, a], [, b]) => b - a).slice(0, NAMED_PATHS);
}

/** Files where a few of them make the change large; otherwise the top folders, which is what `ignore` would name. */
function largestPaths(diffs: FileDiff[]): string[] {
  const files = largestBy(diffs, (path) => path);
  const folders = largestBy(diffs, (path) => path.slice(0, path.indexOf('/') + 1) || path);
  const total = (sizes: [string, number][]): number => sum(sizes.map(([, bytes]) => bytes));
  const named = total(files) * 10 >= total(folders) ? files : folders;
  return named.map(([name, bytes]) => `${name} (${Math.ceil(bytes / 1000)} kB)`);
}

export function refuseIfTooLarge({ limits }: Config, diffs: FileDiff[], packets: number): void {
  if (packets <= limits.maxPackets) return;
  throw new TooLargeError(
    `this change needs at least ${plural(packets, 'packet')}, and limits.maxPackets is ${limits.maxPackets}. Largest: ${largestPaths(diffs).join(', ')}`,
    'Commit it in parts, add what needs no review to "ignore", or raise limits.maxPackets.',
  );
}

/** A file that is too large to load was neither read nor searched, so it may be skipped only where that was chosen. */
export function unloadedError(
  { limits }: Config,
  { gated }: Rules,
  files: FileDiff[],
  treatments: ReadonlyMap<string, Treatment>,
  excess: string | null,
): IncompleteError | null {
  if (excess) {
    const read = files.filter(
      ({ path }) => treatments.get(path)?.gets === 'diff' || treatments.get(path)?.reason === TOO_LARGE,
    );
    return new TooLargeError(
      `the diff has more than ${excess}; the largest: ${describeLargest(read.map(({ path, size, oldSize }) => ({ path, size: size || oldSize })))}`,
      'Split the change, add files that need no review to `ignore` in the config, or raise limits.maxPackets.',
    );
  }
  const mustBeRead = ({ path, content, oldBlob, newBlob, size }: FileDiff): boolean => {
    const treatment = treatments.get(path);
    if (content !== 'too-large' || !newBlob || oldBlob === newBlob || !treatment) return false;
    // A new file of that size is stopped by a local check, and gets this far only if a person let it.
    const wasLetIn = !oldBlob && size > limits.fileBytes && !isSourcePath(path) && !isNotebookPath(path);
    return isRead(treatment) || (treatment.reason === TOO_LARGE && !wasLetIn);
  };
  const unread = gated ? files.filter(mustBeRead) : [];
  if (unread.length === 0) return null;
  return new IncompleteError(
    `too much has changed in ${describeLargest(unread)} to be loaded`,
    'Commit it in parts, add it to "ignore", or raise limits.fileBytes.',
  );
}
