import { UsageError } from '../../core/errors.js';
import { isShallow } from '../../git/commits.js';
import { pullSnapshot } from '../../git/pull.js';
import { openRepo } from '../../git/repo.js';
import { narrowed } from '../../git/snapshot.js';
import type { Host } from '../../review/host.js';
import { changeIn, pathsIn } from '../../review/request.js';
import type { Job } from '../../workflows/gate.js';
import { pullRequestJob } from '../../workflows/pull-request.js';
import type { RunOptions } from '../../workflows/run.js';
import { connect } from './client.js';
import { readDiscussion } from './discussion.js';
import { pullLabel, readFork, readPull } from './pull.js';
import { TOKEN_VARIABLES } from './token.js';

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
