import { basename } from 'node:path';
import type { Commit } from './commits.js';
import type { Repo } from './repo.js';
import { git, runGit } from './run.js';

export interface DatedCommit extends Commit {
  /** When it was committed, in seconds. */
  time: number;
}

export function subjectOf({ message }: Pick<Commit, 'message'>): string {
  return message.split('\n', 1)[0] ?? '';
}

/** The newest commits that lead to `tip`, and how they are related. It takes one process to read. */
export class Past {
  private readonly places: Map<string, number>;
  private readonly mergedBy = new Map<DatedCommit, DatedCommit | null>();

  /** `commits` are newest first, and none comes before its children. */
  constructor(readonly commits: readonly DatedCommit[]) {
    this.places = new Map(commits.map(({ id }, at) => [id, at]));
    this.traceBranch(commits[0], null);
  }

  static async read(repo: Repo, tip: string, most: number): Promise<Past> {
    const format = ['--no-commit-header', '--encoding=UTF-8', '--format=%x00%ct %H %T %P%x00%B'];
    const output = await git(repo, ['rev-list', '--date-order', `--max-count=${most}`, ...format, tip, '--']);
    const commits = [...output.matchAll(/\0([^\0]*)\0([^\0]*)/g)].map(([, fields = '', message = '']) => {
      const [time, id = '', tree = '', ...parents] = fields.trim().split(' ');
      return { id, tree, parents, time: Number(time), message: message.trimEnd() };
    });
    return new Past(commits);
  }

  get(id: string | undefined): DatedCommit | undefined {
    return this.commits[this.places.get(id ?? '') ?? -1];
  }

  /** False for the commit itself. */
  isAncestor(earlier: Commit, later: Commit): boolean {
    const last = this.places.get(earlier.id) ?? -1;
    const reached = new Set(later.parents);
    for (const id of reached) {
      if (id === earlier.id) return true;
      const at = this.places.get(id) ?? last;
      if (at < last) for (const parent of this.commits[at]?.parents ?? []) reached.add(parent);
    }
    return false;
  }

  /** The merges that brought `commit` into the main line, innermost first. */
  mergesOf(commit: DatedCommit): DatedCommit[] {
    const merge = this.mergedBy.get(commit);
    return merge ? [merge, ...this.mergesOf(merge)] : [];
  }

  private traceBranch(tip: DatedCommit | undefined, merge: DatedCommit | null): void {
    const branch: DatedCommit[] = [];
    for (let at = tip; at && !this.mergedBy.has(at); at = this.get(at.parents[0])) {
      this.mergedBy.set(at, merge);
      branch.push(at);
    }
    for (const commit of branch.reverse()) {
      for (const parent of commit.parents.slice(1)) this.traceBranch(this.get(parent), commit);
    }
  }
}

/** What this project may be called in a link: the words of its folder's name and its remotes' addresses. */
export async function projectNames(repo: Repo): Promise<Set<string>> {
  const remotes = await git(repo, ['config', '--get-regexp', '^remote\\..*\\.url$'], { okCodes: [1] });
  const words = `${basename(repo.root)} ${remotes}`.toLowerCase().split(/[^\w.-]+/);
  return new Set(words.map((word) => word.replace(/\.git$/, '')));
}

/** Whether `commit` is `tip` or one of its ancestors. */
export async function leadsTo(repo: Repo, commit: string, tip: string): Promise<boolean> {
  return (await runGit(repo, ['merge-base', '--is-ancestor', commit, tip], { okCodes: [1] })).exitCode === 0;
}
