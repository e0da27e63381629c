import { join } from 'node:path';
import type { ChangedFile } from '../core/change.js';
import { compareText } from '../core/text.js';
import { decodeName } from './names.js';
import { pathspecTest } from './pathspec.js';
import type { Repo } from './repo.js';
import { GitError, type GitPlace, runGit } from './run.js';

export const LINK_MODE = '120000';
export const SUBMODULE_MODE = '160000';

// The rename limit and the hiding of submodules are settings that even plumbing obeys.
export const RAW_DIFF = ['diff-tree', '-r', '-z', '--raw', '--no-abbrev', '-M', '-l1000', '--ignore-submodules=none'];
const STATUSES: Record<string, ChangedFile['status']> = { A: 'added', D: 'deleted', R: 'renamed' };
const COLON = 0x3a;

/** The output of `diff-tree --stdin`: for each pair of trees, a line that repeats it, then its records. */
function parseRawDiffs(output: Buffer): ChangedFile[][] {
  const diffs: ChangedFile[][] = [];
  let at = 0;
  const readUntil = (terminator: string): string => {
    const start = at;
    at = output.indexOf(terminator, start) + 1;
    if (at === 0) throw new GitError('the output of git diff-tree is cut off');
    return decodeName(output.subarray(start, at - 1));
  };
  const present = (value = ''): string | null => (/^0*$/.test(value) ? null : value);
  while (at < output.length) {
    if (output[at] !== COLON) {
      readUntil('\n');
      diffs.push([]);
      continue;
    }
    const [oldMode, newMode, oldBlob, newBlob, letter = ''] = readUntil('\0').slice(1).split(' ');
    const status = STATUSES[letter.charAt(0)] ?? 'modified';
    const oldPath = readUntil('\0');
    diffs.at(-1)?.push({
      path: status === 'renamed' ? readUntil('\0') : oldPath,
      oldPath,
      status,
      oldMode: present(oldMode),
      newMode: present(newMode),
      oldBlob: present(oldBlob),
      newBlob: present(newBlob),
    });
  }
  return diffs.map((changes) => changes.sort((a, b) => compareText(a.path, b.path)));
}

/** Comparing trees needs no index, and reading a large one is most of the cost. */
export function withoutIndex({ root, env, gitDir }: Repo): GitPlace {
  return { root, env: { ...env, GIT_INDEX_FILE: join(gitDir, 'no-index') } };
}

async function rawDiff(repo: Repo, args: readonly string[], input = ''): Promise<Buffer> {
  return (await runGit(withoutIndex(repo), [...RAW_DIFF, ...args], { input })).stdout;
}

/** The changes between each pair of tree ids, in one process. */
export async function listChangesOfEach(
  repo: Repo,
  pairs: readonly { base: string; tree: string }[],
): Promise<ChangedFile[][]> {
  if (pairs.length === 0) return [];
  const input = pairs.map(({ base, tree }) => `${base} ${tree}\n`).join('');
  const diffs = parseRawDiffs(await rawDiff(repo, ['--stdin'], input));
  // git passes over a pair that it cannot read, and still exits 0.
  if (diffs.length !== pairs.length) throw new GitError('git diff-tree could not read a tree', 'Run `git fsck`.');
  return diffs;
}

/** Sorted by path. A rename counts when either of its names is among `paths`. */
export async function listChanges(
  repo: Repo,
  base: string,
  head: string,
  paths: readonly string[] = [],
): Promise<ChangedFile[]> {
  if (base === head) return [];
  const [changes = []] = parseRawDiffs(Buffer.concat([Buffer.from('\n'), await rawDiff(repo, [base, head, '--'])]));
  const wanted = pathspecTest(paths);
  return changes.filter((change) => wanted(change.path) || wanted(change.oldPath));
}

/** The blobs on both sides of `changes`. A submodule's id is a commit of another repository. */
export function changedBlobs(changes: readonly ChangedFile[]): string[] {
  const ids = changes.flatMap((change) => [
    change.oldMode === SUBMODULE_MODE ? null : change.oldBlob,
    change.newMode === SUBMODULE_MODE ? null : change.newBlob,
  ]);
  return [...new Set(ids.filter((id) => id !== null))];
}
