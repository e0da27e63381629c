import { posix } from 'node:path';
import type { FileDiff } from '../core/change.js';
import { groupBy } from '../core/collections.js';
import type { Claim } from '../core/finding.js';
import { foldName } from '../core/paths.js';

/** Each ending of a cited path may be tried, so one deeper than any real path matches no file. */
const MAX_DEPTH = 40;

/**
 * The repository paths that a cited name may mean, likeliest first. Only a diff prefix or the start of an absolute
 * path is dropped: `lib/a.ts` is not `a.ts`.
 */
function candidatesFor(cited: string): string[] {
  const name = cited
    .replace(/^[`"']|[`"']$/g, '')
    .replace(/^file:\/\//, '')
    .replaceAll('\\', '/');
  const parts = name.split('/').filter((part) => part !== '' && part !== '.');
  const absolute = /^(?:[A-Za-z]:|~)?\//.test(name);
  const droppable = absolute ? parts.length - 1 : Number(parts.length > 1 && /^[ab]$/.test(parts[0] ?? ''));
  if (parts.length === 0 || parts.length > MAX_DEPTH) return [];
  return Array.from({ length: droppable + 1 }, (_, dropped) => parts.slice(dropped))
    .filter((rest) => !rest.includes('..'))
    .map((rest) => rest.join('/'));
}

/** Maps cited names to the paths of a change, or of other files. */
export class PathResolver {
  private readonly byPath = new Map<string, FileDiff>();
  private readonly byName: Map<string, FileDiff[]>;

  constructor(diffs: readonly FileDiff[]) {
    for (const diff of diffs) this.byPath.set(diff.oldPath, diff);
    for (const diff of diffs) this.byPath.set(diff.path, diff);
    this.byName = groupBy(diffs, (diff) => foldName(posix.basename(diff.path)));
  }

  /** A changed file, the path of one of `otherFiles`, or null if there is no such file. */
  resolve(cited: string, otherFiles: ReadonlyMap<string, string>): FileDiff | string | null {
    const candidates = candidatesFor(cited);
    for (const path of [cited, ...candidates]) {
      const found = this.byPath.get(path) ?? (otherFiles.has(path) ? path : null);
      if (found) return found;
    }
    if (candidates.length === 0) return null;
    // A name without its folders, or in another case or Unicode form, is good enough when only one changed file matches.
    const [name = ''] = candidates;
    const sameName = this.byName.get(foldName(posix.basename(name))) ?? [];
    const tests = [
      (path: string) => path.endsWith(`/${name}`),
      (path: string) => candidates.some((candidate) => foldName(candidate) === foldName(path)),
      (path: string) => foldName(path).endsWith(foldName(`/${name}`)),
    ];
    const [only, another] =
      tests.map((test) => sameName.filter(({ path }) => test(path))).find(({ length }) => length) ?? [];
    return only && !another ? only : null;
  }

  /** The paths that would be a better match for `cited` than any changed file, if they exist. */
  outsideCandidates(cited: string): string[] {
    if (this.byPath.has(cited)) return [];
    const candidates = candidatesFor(cited);
    const changed = candidates.findIndex((path) => this.byPath.has(path));
    return changed < 0 ? candidates : candidates.slice(0, changed);
  }
}

/** Paths outside the change that the claims may cite: the caller loads those that exist, for `anchorClaims`. */
export function citedPaths(claims: readonly Claim[], diffs: readonly FileDiff[]): string[] {
  const resolver = new PathResolver(diffs);
  const paths = claims.flatMap(({ file }) => (file === null ? [] : resolver.outsideCandidates(file)));
  return [...new Set(paths)].filter((path) => !path.includes('\0'));
}
