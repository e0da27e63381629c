import { groupBy } from '../../core/collections.js';
import { UsageError } from '../../core/errors.js';
import { plural } from '../../core/text.js';
import { listChangesOfEach } from '../../git/changes.js';
import { isShallow } from '../../git/commits.js';
import { type DatedCommit, Past, projectNames } from '../../git/past.js';
import type { Repo } from '../../git/repo.js';
import { isHandWrittenSource, isTestPath } from '../../prompt/path-kinds.js';
import {
  looksCosmetic,
  looksLikeFix,
  looksLikeRevert,
  looksLikeTidying,
  type Name,
  pullOf,
  readMessage,
} from './blame.js';
import type { Case } from './case.js';

/** Their messages are held in memory. */
const MOST_COMMITS = 100_000;
const SHORTEST_ID = 7;
const OWN_CASES = 'Or list commits and their fixes in a file, and pass it with --cases.';

interface Regression extends Case {
  commit: DatedCommit;
  fixes: DatedCommit[];
}

/** What the messages say, all told. */
interface Testimony {
  /** For each commit that is blamed, those that blame it. */
  fixesOf: Map<DatedCommit, Set<DatedCommit>>;
  /** Those that name a cause, are named, or revert. */
  involved: Set<DatedCommit>;
}

function resolver({ commits }: Past): (name: Name) => DatedCommit[] {
  const byStart = groupBy(commits, ({ id }) => id.slice(0, SHORTEST_ID));
  const byPull = groupBy(commits, pullOf);
  return (name) => {
    // A backport repeats the number, so the oldest is the one.
    if (name.startsWith('#')) return byPull.get(name)?.slice(-1) ?? [];
    const found = byStart.get(name.slice(0, SHORTEST_ID))?.filter(({ id }) => id.startsWith(name)) ?? [];
    return found.length === 1 ? found : [];
  };
}

function readTestimony(past: Past, projects: ReadonlySet<string>): Testimony {
  const resolve = resolver(past);
  const fixesOf: Testimony['fixesOf'] = new Map();
  const involved = new Set<DatedCommit>();
  const reverts = new Set<DatedCommit>();
  const undone = new Set<DatedCommit>();
  const mends = new Set<DatedCommit>();
  // Newest first, so a commit's revert is met before the commit.
  for (const commit of past.commits) {
    const said = readMessage(commit.message, projects);
    const others = (names: Name[]): DatedCommit[] => names.flatMap(resolve).filter((named) => named !== commit);
    const [blamed, reverted] = [others(said.blamed), others(said.reverted)];
    for (const named of others(said.mentioned)) involved.add(named);
    if (said.reverted.length > 0 || looksLikeRevert(commit)) reverts.add(commit);
    if (blamed.length > 0) mends.add(commit);
    const isUndone = [commit, ...past.mergesOf(commit)].some((each) => undone.has(each));
    for (const named of reverted) undone.add(named);
    if (isUndone || looksCosmetic(commit)) continue;
    const causes = looksLikeTidying(commit) ? blamed : [...blamed, ...reverted];
    for (const cause of causes) fixesOf.set(cause, (fixesOf.get(cause) ?? new Set()).add(commit));
  }
  // A revert and a reverted fix bring back or leave a bug that is not theirs.
  for (const commit of reverts) fixesOf.delete(commit);
  for (const commit of undone) if (mends.has(commit) || looksLikeFix(commit)) fixesOf.delete(commit);
  return { fixesOf, involved: new Set([...involved, ...reverts, ...mends]) };
}

/** A pull request and one of its commits often say, or are said to be, the same. The commit is the more exact. */
function innermost(past: Past, commits: DatedCommit[]): DatedCommit[] {
  const around = new Set(commits.flatMap((commit) => past.mergesOf(commit)));
  return commits.filter((commit) => !around.has(commit));
}

/** Those of `commits` that change source other than tests, in one process. A first commit is no change. */
async function changingSource(repo: Repo, past: Past, commits: DatedCommit[]): Promise<Set<DatedCommit>> {
  const pairs = [...new Set(commits)].flatMap((commit) => {
    const base = past.get(commit.parents[0])?.tree;
    return base ? { commit, base, tree: commit.tree } : [];
  });
  const changes = await listChangesOfEach(repo, pairs);
  const isSource = ({ path }: { path: string }): boolean => isHandWrittenSource(path) && !isTestPath(path);
  return new Set(pairs.filter((_, at) => changes[at]?.some(isSource)).map(({ commit }) => commit));
}

/** The newest. Each round looks at many times more than the last, so there are few. */
async function chooseRegressions(repo: Repo, past: Past, { fixesOf }: Testimony, limit: number): Promise<Regression[]> {
  const blamed = past.commits.filter((commit) => fixesOf.has(commit));
  for (let reach = limit * 4; ; reach *= 8) {
    const claims = blamed.slice(0, reach).map((commit) => {
      const later = [...(fixesOf.get(commit) ?? [])].filter((fix) => past.isAncestor(commit, fix));
      return { commit, fixes: innermost(past, later).reverse() };
    });
    const all = claims.flatMap(({ commit, fixes }) => [commit, ...fixes]);
    const inSource = await changingSource(repo, past, all);
    const sound = claims
      .map(({ commit, fixes }) => ({ commit, fixes: fixes.filter((fix) => inSource.has(fix)) }))
      .filter(({ commit, fixes }) => inSource.has(commit) && fixes.length > 0);
    const exact = innermost(
      past,
      sound.map(({ commit }) => commit),
    );
    if (exact.length >= limit || reach >= blamed.length)
      return sound.filter(({ commit }) => exact.includes(commit)).slice(0, limit);
  }
}

const isMerge = ({ parents }: DatedCommit): boolean => parents.length > 1;

/** Commits and merged pull requests that nothing names, neither as a whole nor in part. */
function ordinaryCommits(past: Past, { involved }: Testimony): DatedCommit[] {
  const holders = new Set([...involved].flatMap((commit) => past.mergesOf(commit)));
  return past.commits.filter(
    (commit) =>
      (!isMerge(commit) || pullOf(commit)) &&
      !looksCosmetic(commit) &&
      !holders.has(commit) &&
      ![commit, ...past.mergesOf(commit)].some((each) => involved.has(each)),
  );
}

/** For each regression, the ordinary commit nearest in time: a merged pull request for another, if there is one. */
async function chooseControls(repo: Repo, past: Past, ordinary: DatedCommit[], regressions: Regression[]) {
  const nearest = (to: DatedCommit, reach: number): DatedCommit[] => {
    const unlike = (commit: DatedCommit): number => Number(isMerge(commit) !== isMerge(to));
    const apart = ({ time }: DatedCommit): number => Math.abs(time - to.time);
    return ordinary.toSorted((a, b) => unlike(a) - unlike(b) || apart(a) - apart(b)).slice(0, reach);
  };
  for (let reach = 16; ; reach *= 8) {
    const lists = regressions.map(({ commit }) => nearest(commit, reach));
    const free = await changingSource(repo, past, lists.flat());
    const chosen = lists.flatMap((list) => list.find((commit) => free.delete(commit)) ?? []);
    if (chosen.length === regressions.length || reach >= ordinary.length) return chosen;
  }
}

/** The newest `limit` commits that later ones name as the cause of a bug, then as many that nothing names. */
export async function findCases(repo: Repo, limit: number): Promise<Case[]> {
  if (!repo.head) throw new UsageError('this branch has no commit yet', 'Run this in a repository with a history.');
  if (isShallow(repo))
    throw new UsageError(
      'this shallow clone lacks the history to search',
      `Run \`git fetch --unshallow\`. ${OWN_CASES}`,
    );
  const [past, projects] = await Promise.all([Past.read(repo, repo.head.commit, MOST_COMMITS), projectNames(repo)]);
  const testimony = readTestimony(past, projects);
  const regressions = await chooseRegressions(repo, past, testimony, limit);
  if (regressions.length === 0) {
    throw new UsageError(
      `no cases found: in ${plural(past.commits.length, 'commit')}, none names an earlier change to source as the cause of a bug`,
      `It looks for "Fixes: <commit>", "regression from <commit or #pull request>", reverts and the like. ${OWN_CASES}`,
    );
  }
  const controls = await chooseControls(repo, past, ordinaryCommits(past, testimony), regressions);
  return [...regressions, ...controls.map((commit) => ({ commit, fixes: [] }))];
}
