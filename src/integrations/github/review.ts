import { UsageError } from '../../core/errors.js';
import { clip } from '../../core/text.js';
import { isShallow } from '../../git/commits.js';
import { type PullEnds, pullSnapshot } from '../../git/pull.js';
import { openRepo } from '../../git/repo.js';
import { narrowed } from '../../git/snapshot.js';
import type { Host } from '../../review/host.js';
import { changeIn, pathsIn } from '../../review/request.js';
import type { Job } from '../../workflows/gate.js';
import { pullRequestJob } from '../../workflows/pull-request.js';
import type { RunOptions } from '../../workflows/run.js';
import { connect, type GitHub } from './client.js';
import type { Answers, LineComment, Post, Pull, PullReview } from './pull.js';
import { keysOf, pullLabel, readPull } from './pull.js';
import { TOKEN_VARIABLES } from './token.js';

/** The API cannot list comments by file, so the repository's latest are searched. */
const EARLIER_SEARCHED = 500;
const EARLIER_KEPT = 20;
const COMMENT_CHARACTERS = 4000;

/** The gate's own posts are left out: a reviewer told not to repeat them would approve what it had blocked. */
function isFromOthers(post: Post): boolean {
  return !!post.body?.trim() && !keysOf('summary', post) && !keysOf('finding', post);
}

function entry(kind: string, { user, body }: Post): string {
  return `${kind}, by ${user?.login ?? 'a deleted account'}: ${clip(body?.trim() ?? '', COMMENT_CHARACTERS)}`;
}

function lineEntry(comment: LineComment): string {
  const { path, line, in_reply_to_id } = comment;
  return entry(`${in_reply_to_id ? 'Reply' : 'Comment'} on ${path}${line ? `:${line}` : ''}`, comment);
}

/** What people have said on this pull request, then on the same files before it was opened. */
async function readDiscussion(github: GitHub, pull: Pull, paths: ReadonlySet<string>): Promise<string[]> {
  const [reviews, onLines, comments, latest] = await Promise.all([
    github.list<PullReview>(`pulls/${pull.number}/reviews`),
    github.list<LineComment>(`pulls/${pull.number}/comments`),
    github.list<Post>(`issues/${pull.number}/comments`),
    github.list<LineComment>('pulls/comments', { sort: 'created', direction: 'desc' }, EARLIER_SEARCHED),
  ]);
  const earlier = latest.filter(
    (comment) => paths.has(comment.path) && comment.created_at < pull.created_at && isFromOthers(comment),
  );
  return [
    ...reviews
      .filter((review) => review.state !== 'PENDING' && isFromOthers(review))
      .map((review) => entry(`Review (${review.state})`, review)),
    ...onLines.filter(isFromOthers).map(lineEntry),
    ...comments.filter(isFromOthers).map((comment) => entry('Comment', comment)),
    ...earlier
      .slice(0, EARLIER_KEPT)
      .map((comment) =>
        entry(`On ${comment.path} in earlier pull request ${comment.pull_request_url.split('/').at(-1)}`, comment),
      ),
  ];
}

async function readFork(github: GitHub, { base, head }: Pull): Promise<PullEnds['fork']> {
  const path = `compare/${base.sha}...${head.sha}`;
  const { merge_base_commit, commits } = await github.send<Answers['commit-comparison']>('GET', path);
  return { commit: merge_base_commit.sha, messages: commits.map(({ commit }) => commit.message) };
}

type PullOptions = RunOptions & { pr: number; paths: string[]; runChecks?: boolean };

/** Fetches a pull request and its discussion from GitHub, for review. */
export async function openPull(host: Host, options: PullOptions): Promise<Job> {
  if (options.fix || options.amend) {
    throw new UsageError(
      '--pr takes no --fix or --amend: it leaves your checkout alone and does not run the code',
      `To fix it, check it out (gh pr checkout ${options.pr}), then: reviewgate run --base <its base> --fix`,
    );
  }
  const repo = await openRepo(host.cwd, host.env);
  const github = await connect(host, repo, 'read');
  const pull = await readPull(github, options.pr);
  const fork = isShallow(repo) ? await readFork(github, pull) : null;
  const ends = { base: pull.base.sha, head: pull.head.sha, fork };
  const whole = await pullSnapshot(repo, github.project.remote, ends, pullLabel(options.pr));
  const change = await changeIn(repo, await narrowed(repo, whole, options.paths));
  const background = options.offline ? [] : await readDiscussion(github, pull, pathsIn(change.files));
  const summary = [options.summary ?? host.env.REVIEWGATE_SUMMARY, pull.title, pull.body].filter(Boolean).join('\n\n');
  const found = {
    number: options.pr,
    change,
    base: ends.base,
    tokenVariables: TOKEN_VARIABLES,
    runChecks: !!options.runChecks,
  };
  return pullRequestJob(host, repo, found, { ...options, summary, background });
}
