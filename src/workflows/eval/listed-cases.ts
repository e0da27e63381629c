import { UsageError } from '../../core/errors.js';
import { oneLine, splitLines } from '../../core/text.js';
import { type Commit, DEEPEN_HINT, isShallow, listCommits, requireParents, shortId } from '../../git/commits.js';
import { describeObjects } from '../../git/objects.js';
import { leadsTo } from '../../git/past.js';
import type { Repo } from '../../git/repo.js';
import type { Case } from './case.js';

const FORM = 'Each line is a commit, then the commits that fixed it, if any. A # starts a comment.';

async function commitsNamed(repo: Repo, names: string[]): Promise<Map<string, Commit | undefined>> {
  // Other forms, such as `@{upstream}`, can be fatal to git.
  const plain = names.filter((name) => /^[\p{L}\p{N}_][\p{L}\p{N}_./+~^-]*$/u.test(name));
  const objects = await describeObjects(
    repo,
    plain.map((name) => `${name}^{commit}`),
  );
  const ids = objects.flatMap((object) => object?.id ?? []);
  const commits = ids.length > 0 ? await listCommits(repo, ids, ['--no-walk']) : [];
  const byId = new Map(commits.map((commit) => [commit.id, commit]));
  return new Map(plain.map((name, at) => [name, byId.get(objects[at]?.id ?? '')]));
}

/** The cases in a file: the first `limit` of each kind. */
export async function listedCases(repo: Repo, file: { name: string; text: string }, limit?: number): Promise<Case[]> {
  const lines = splitLines(file.text).map((line): string[] => line.replace(/#.*/, '').match(/[^\s,]+/g) ?? []);
  const named = await commitsNamed(repo, lines.flat());
  const cases: Case[] = [];
  for (const [at, names] of lines.entries()) {
    const mistake = (what: string, hint = FORM): UsageError =>
      new UsageError(`${file.name}, line ${at + 1}: ${what}`, hint);
    const [commit, ...fixes] = names.map((name) => {
      const found = named.get(name);
      if (found) return found;
      throw mistake(`"${oneLine(name, 80)}" names no commit here`, isShallow(repo) ? DEEPEN_HINT : FORM);
    });
    if (!commit) continue;
    if (cases.some((earlier) => earlier.commit === commit))
      throw mistake(`${shortId(commit.id)} is listed twice`, 'Put all of its fixes on one line.');
    for (const each of [commit, ...fixes]) await requireParents(repo, each);
    for (const fix of fixes) {
      if (await leadsTo(repo, fix.id, commit.id))
        throw mistake(`the fix ${shortId(fix.id)} does not come after ${shortId(commit.id)}`);
    }
    cases.push({ commit, fixes });
  }
  if (cases.length === 0) throw new UsageError(`${file.name} lists no case`, FORM);
  const regressions = cases.filter(({ fixes }) => fixes.length > 0);
  const controls = cases.filter(({ fixes }) => fixes.length === 0);
  return [...regressions.slice(0, limit), ...controls.slice(0, limit)];
}
