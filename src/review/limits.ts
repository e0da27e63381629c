import type { Config } from '../config/types.js';
import type { ChangedFile, FileDiff } from '../core/change.js';
import { IncompleteError } from '../core/errors.js';
import { globMatcher } from '../core/glob.js';
import { MEGABYTE } from '../core/sizes.js';
import { countNewlines, plural } from '../core/text.js';
import type { DiffLimits } from '../git/diff.js';
import { isSourcePath } from '../prompt/path-kinds.js';

// What the gate will hold in memory at all; each bound grows with the packets that the config allows.
// Chosen so that a change at both limits, and at the default number of packets, stays under 200 MB.
const TEXT_BYTES = 20 * MEGABYTE;
const LINES = 300_000;
const FILES = 20_000;
/** What the default packets hold. */
const USUAL_PACKET_BYTES = 2_400_000;
const AUDIT_SCALE = 12;

const roomIn = ({ limits }: Config): number => limits.packetBytes * limits.maxPackets;
const scale = (config: Config): number => Math.max(1, roomIn(config) / USUAL_PACKET_BYTES);

/** Both sides of each file are loaded whole, which is many times the size of the diff. */
export function loadLimits(config: Config, limited: boolean): Required<Omit<DiffLimits, 'leavesUnread'>> {
  const times = limited ? scale(config) : AUDIT_SCALE;
  return {
    maxFileBytes: config.limits.fileBytes,
    maxTotalBytes: TEXT_BYTES * times,
    maxLines: Math.floor(LINES * times),
  };
}

export function refuseTooManyFiles(config: Config, changes: readonly ChangedFile[]): void {
  const most = Math.floor(FILES * scale(config));
  if (changes.length <= most) return;
  throw new IncompleteError(
    `this change has ${changes.length} files, and at most ${most} can be loaded`,
    'Unstage what does not belong, commit it in parts, or raise limits.maxPackets.',
  );
}

export function refuseLongDocument(config: Config, name: string, text: string): void {
  if (text.length <= roomIn(config) && countNewlines(text) <= loadLimits(config, true).maxLines) return;
  throw new IncompleteError(
    `${name} is longer than limits.maxPackets (${config.limits.maxPackets}) packets can hold`,
    'Review it in parts, or raise limits.maxPackets.',
  );
}

const NAMED_PATHS = 5;
/** A line's number and the space after it. */
const LEAST_GUTTER_BYTES = 2;

function diffBytes(diff: FileDiff): number {
  return diff.hunks.reduce((sum, hunk) => hunk.lines.reduce((bytes, line) => bytes + line.text.length + 1, sum), 0);
}

/** A lower bound, so that a huge change can be refused before it is split. */
export function fewestPackets({ limits }: Config, diffs: FileDiff[]): number {
  const printed = (diff: FileDiff): number =>
    diff.hunks.reduce((sum, { lines }) => sum + lines.length * LEAST_GUTTER_BYTES, diff.path.length + diffBytes(diff));
  return Math.ceil(diffs.reduce((sum, diff) => sum + printed(diff), 0) / limits.packetBytes);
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
  const total = (sizes: [string, number][]): number => sizes.reduce((sum, [, bytes]) => sum + bytes, 0);
  const named = total(files) * 10 >= total(folders) ? files : folders;
  return named.map(([name, bytes]) => `${name} (${Math.ceil(bytes / 1000)} kB)`);
}

export function refuseIfTooLarge({ limits }: Config, diffs: FileDiff[], packets: number): void {
  if (packets <= limits.maxPackets) return;
  throw new IncompleteError(
    `this change needs at least ${plural(packets, 'packet')}, and limits.maxPackets is ${limits.maxPackets}. Largest: ${largestPaths(diffs).join(', ')}`,
    'Commit it in parts, add what needs no review to "ignore", or raise limits.maxPackets.',
  );
}

/** A file that is too large to load is not skipped if it is source or steers the gate: that would pass it unread. */
export function refuseUnreadFiles(config: Config, all: FileDiff[], toReview: FileDiff[]): void {
  const isIgnored = globMatcher(config.ignore);
  const unloaded = (diffs: FileDiff[], matters: (diff: FileDiff) => boolean): string =>
    diffs.flatMap((diff) => (diff.content === 'too-large' && matters(diff) ? diff.path : [])).join(', ');
  const source = unloaded(all, ({ path, newBlob }) => !!newBlob && isSourcePath(path) && !isIgnored(path));
  if (source)
    throw new IncompleteError(
      `${source}: source over limits.fileBytes (${config.limits.fileBytes}) cannot be read`,
      'Add it to "ignore", or raise limits.fileBytes.',
    );
  const steering = unloaded(toReview, ({ oldBlob, newBlob }) => oldBlob !== newBlob);
  if (steering)
    throw new IncompleteError(
      `${steering} must be reviewed, and could not be loaded`,
      'Commit it apart from large ignored files, or raise limits.fileBytes.',
    );
}
