import type { Config } from '../../config/types.js';
import type { FileDiff } from '../../core/change.js';
import { IncompleteError } from '../../core/errors.js';
import { globMatcher } from '../../core/glob.js';
import { plural } from '../../core/text.js';
import { isSourcePath } from '../../prompt/path-kinds.js';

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

function largestBy(diffs: FileDiff[], nameOf: (path: string) => string): [name: string, bytes: number][] {
  const sizes = new Map<string, number>();
  for (const diff of diffs) sizes.set(nameOf(diff.path), (sizes.get(nameOf(diff.path)) ?? 0) + diffBytes(diff));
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

/** Source that is too large to load is not skipped: that would pass it unread. */
export function refuseUnreadSource(config: Config, diffs: FileDiff[]): void {
  const isIgnored = globMatcher(config.ignore);
  const paths = diffs
    .filter(
      ({ content, path, newBlob }) => content === 'too-large' && newBlob && isSourcePath(path) && !isIgnored(path),
    )
    .map(({ path }) => path);
  if (paths.length === 0) return;
  throw new IncompleteError(
    `${paths.join(', ')}: source over limits.fileBytes (${config.limits.fileBytes}) cannot be read`,
    'Add it to "ignore", or raise limits.fileBytes.',
  );
}

/** A file that steers the gate is under review whatever its size, and must not pass as an empty diff. */
export function refuseUnloaded(review: FileDiff[]): void {
  const unloaded = review.filter(({ content, oldBlob, newBlob }) => content === 'too-large' && oldBlob !== newBlob);
  if (unloaded.length === 0) return;
  throw new IncompleteError(
    `${unloaded.map(({ path }) => path).join(', ')} must be reviewed, and could not be loaded`,
    'Commit it apart from large ignored files, or raise limits.fileBytes.',
  );
}
