// What keeps a check's hit from blocking: an `allow` entry in the config, or a marker on its line.
import { ALLOWABLE_CHECKS, type Allowance } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import { globMatcher } from '../core/glob.js';
import { digest } from '../core/hash.js';
import type { Excuse } from '../store/shapes.js';
import type { Hit } from './hit.js';

export const MARKERS = ['gitleaks:allow', 'pragma: allowlist secret', 'reviewgate:allow'];
const UNTRUSTED_MARKER = "Its marker counts only once a person has committed that line through this clone's hook.";

/** What is known beyond the diffs and the config. With none of it, no marker counts. */
export interface Grounds {
  /** The lines with a marker in any file of the base, trimmed. */
  markedInBase?(): Promise<ReadonlySet<string>>;
  /** Whether a person is committing, or has committed, the marked line with this key. */
  isCommittedByPerson?(key: string): boolean;
  /** The reason for which the commit hook let this very thing through under the `allow` of its day. */
  allowedAtCommit?(key: string): string | undefined;
}

const isAllowable = (check: string): boolean => ALLOWABLE_CHECKS.some((name) => name === check);
const isMarked = ({ check, lines }: Hit): boolean =>
  isAllowable(check) && lines.length > 0 && lines.every(({ text }) => MARKERS.some((marker) => text.includes(marker)));

/** Gives the reason of the first entry that covers a check at a path. */
export function allowMatcher(allow: readonly Allowance[]): (check: string, path: string) => string | undefined {
  const entries = allow.map((entry) => ({ ...entry, covers: globMatcher(entry.paths) }));
  return (check, path) =>
    entries.find(({ checks = ALLOWABLE_CHECKS, covers }) => checks.some((name) => name === check) && covers(path))
      ?.reason;
}

/** Sorts hits into those that stand and those that are excused. */
export async function applyExcuses(
  hits: readonly Hit[],
  diffs: readonly FileDiff[],
  allow: readonly Allowance[],
  grounds: Grounds,
): Promise<{ standing: Hit[]; excused: Excuse[] }> {
  const standing: Hit[] = [];
  const excused: Excuse[] = [];
  if (hits.length === 0) return { standing, excused };
  const allowed = allowMatcher(allow);
  const blobs = new Map(diffs.map(({ path, newBlob }) => [path, newBlob]));

  const excuseFor = async (hit: Hit): Promise<Excuse | null> => {
    const { check, file } = hit;
    if (file === null) return null;
    const place = { check, file, line: hit.lines[0]?.line ?? null };
    const lines = hit.lines.map(({ text }) => text.trim());
    const key = digest([check, file, lines.length > 0 ? lines : blobs.get(file)]);
    const reason = allowed(check, file) ?? grounds.allowedAtCommit?.(key);
    if (reason !== undefined) return { ...place, by: 'allow', reason, key };
    if (!isMarked(hit)) return null;
    const marker = { ...place, by: 'marker', key: digest(lines) } as const;
    if (grounds.isCommittedByPerson?.(marker.key)) return { ...marker, reason: 'a person committed this line' };
    const inBase = await grounds.markedInBase?.();
    return lines.every((line) => inBase?.has(line)) ? { ...marker, reason: 'the base has this line', key: null } : null;
  };
  for (const hit of hits) {
    const excuse = await excuseFor(hit);
    if (excuse) excused.push(excuse);
    else standing.push(isMarked(hit) ? { ...hit, detail: `${hit.detail} ${UNTRUSTED_MARKER}` } : hit);
  }
  return { standing, excused };
}
