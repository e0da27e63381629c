import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Snapshot } from '../../core/change.js';
import type { Env } from '../../core/env.js';
import { pathInside } from '../../core/paths.js';
import { oneLine, splitLines } from '../../core/text.js';
import { withEmptyFolder } from '../../git/folders.js';
import type { Push } from '../../git/push.js';
import { findRepo, type Repo } from '../../git/repo.js';
import { git } from '../../git/run.js';
import { nextParents, takeSnapshot } from '../../git/snapshot.js';
import { currentRef } from '../../git/writing/refs.js';
import { pushedRefs, type Refs } from './pushed-refs.js';
import { Stage } from './stage.js';
import { CannotSimulate, type CommitStep, type GitStep } from './steps.js';

export interface PlannedStep {
  step: GitStep;
  cwd: string;
  /** Files that the shell will have written by then. */
  written: string[];
}

interface NextCommit {
  snapshot: Snapshot;
  parents: string[];
}

export type Simulated = { repo: Repo } & ((NextCommit & { replaces?: string }) | Push);

/** One repository, as it will be after the steps so far. */
interface SimulatedRepo extends Refs {
  repo: Repo;
  stage: Stage;
  head: Repo['head'];
}

async function parentsFor({ repo, head }: SimulatedRepo, amend: boolean): Promise<string[]> {
  if (!head) return [];
  if (amend) return splitLines(await git(repo, ['rev-parse', `${head.commit}^@`]));
  // A merge that is under way ends with the command's first commit.
  return head === repo.head ? nextParents(repo) : [head.commit];
}

/** An agent may run `git add` in parallel. Without it this empty commit fails anyway, so refusing costs nothing. */
async function refuseIfRacing(repo: Repo): Promise<void> {
  if (await git(repo, ['--no-optional-locks', 'status', '--porcelain']))
    throw new CannotSimulate('nothing is staged yet, so it could only record what another command stages meanwhile');
}

/** Makes a stand-in commit that no real ref points at, and moves the simulated HEAD to it. */
async function commit(state: SimulatedRepo, cwd: string, step: CommitStep, at: Date): Promise<NextCommit> {
  const { repo, stage, head } = state;
  const indexFile = await stage.forCommit(cwd, step, head?.tree ?? repo.emptyTree);
  const taken = await takeSnapshot({ ...repo, indexFile }, { kind: 'staged' });
  const staged = { ...taken, messages: step.message ? [step.message] : [] };
  const parents = await parentsFor(state, step.amend);
  if (staged.head === (head?.tree ?? repo.emptyTree) && parents.length < 2 && !step.mayBeEmpty)
    await refuseIfRacing(repo);
  const identity = Object.entries({ NAME: 'reviewgate', EMAIL: 'reviewgate@invalid', DATE: at.toISOString() });
  const env = Object.fromEntries(
    ['AUTHOR', 'COMMITTER'].flatMap((role) => identity.map(([field, value]) => [`GIT_${role}_${field}`, value])),
  );
  const options = [...parents.flatMap((parent) => ['-p', parent]), '-m', 'The commit that is about to be made'];
  const id = await git(repo, ['commit-tree', ...options, staged.head], { env });
  state.head = { commit: id, tree: staged.head };
  state.moved.set(state.current, id);
  return { snapshot: head && head !== repo.head ? { ...staged, base: head.tree } : staged, parents };
}

/** As git spells it: without links, and with the case and the long names that are on disk. It need not exist yet. */
function realPath(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
}

function refuseWritesInto({ root }: Repo, written: readonly string[]): void {
  const isInside = (path: string, folder: string): boolean => pathInside(folder, realPath(path)) !== null;
  const file = written.find((path) => isInside(path, root) && !isInside(path, join(root, '.git')));
  if (file) throw new CannotSimulate(`it first writes to ${oneLine(file, 200)}`);
}

/**
 * What each commit among `steps` would record and each push would send. It writes only objects: no index, file or ref.
 * The same `at` gives the same answer for as long as the repository stays as it is.
 */
export function simulate(steps: readonly PlannedStep[], env: Env, at: Date): Promise<Simulated[]> {
  return withEmptyFolder(env, async (dir) => {
    const states = new Map<string, SimulatedRepo>();
    const results: Simulated[] = [];
    for (const { step, cwd: typed, written } of steps) {
      const cwd = realPath(typed);
      const found = await findRepo(cwd, env);
      // Outside a work tree git refuses by itself.
      if (!found) continue;
      const state: SimulatedRepo = states.get(found.root) ?? {
        repo: found,
        stage: new Stage(found, join(dir, `index-${states.size}`)),
        head: found.head,
        current: await currentRef(found),
        moved: new Map(),
      };
      states.set(found.root, state);
      const { repo, stage } = state;
      if (step.kind === 'push') {
        results.push({ repo, ...(await pushedRefs(repo, step, state)) });
        continue;
      }
      refuseWritesInto(repo, written);
      if (step.kind === 'add') await stage.add(cwd, step.args);
      else if (step.kind === 'rm') await stage.remove(cwd, step.args, step.cached);
      else if (step.kind === 'mv') await stage.move(cwd, step.sources, step.target);
      else if (step.kind === 'branch') {
        state.current = `refs/heads/${step.name}`;
        if (state.head) state.moved.set(state.current, state.head.commit);
      } else {
        // A submodule's new commit has no id yet for the repository around it to record.
        const isInner = (other: SimulatedRepo): boolean =>
          other.head !== other.repo.head && pathInside(repo.root, other.repo.root) !== null;
        if ([...states.values()].some(isInner))
          throw new CannotSimulate('it first commits in a repository inside this one');
        const replaces = step.amend ? state.head?.commit : undefined;
        results.push({ repo, ...(await commit(state, cwd, step, at)), replaces });
      }
    }
    return results;
  });
}
