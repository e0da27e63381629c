import { randomUUID } from 'node:crypto';
import { sum } from '../../core/collections.js';
import { ExpectedError, explain } from '../../core/errors.js';
import { digest } from '../../core/hash.js';
import { totalUsage } from '../../core/report.js';
import { automaticMerge, listCommits } from '../../git/commits.js';
import type { Repo } from '../../git/repo.js';
import type { CaseOutcome, Spent } from '../../report/eval.js';
import { type Context, RunLog } from '../../review/context.js';
import type { AnsweredCall } from '../../review/host.js';
import { readPolicy } from '../../review/policy.js';
import { CHANGE, changeIn, type Request, type Rules } from '../../review/request.js';
import { review } from '../../review/review.js';
import type { Reviewed } from '../../review/reviewed.js';
import type { Approval } from '../../review/work.js';
import type { Records } from '../../store/records.js';
import { BYTES_PER_TOKEN, estimate } from '../audit/cost.js';
import type { Case } from './case.js';
import { isAtAnyFix } from './fix-site.js';
import { contextAsItWas } from './hindsight.js';

/** A cached review would keep a failed challenge for good. With none, each finished call is kept by itself. */
const PAST_CHANGE: Rules = { ...CHANGE, cache: null };

/** Ends a review before its first call. */
class Planned extends Error {}

function failed(failure: string): CaseOutcome {
  return { stopped: null, stoppedBy: null, atFix: null, failure, verdict: null, reviewers: [], findings: [] };
}

/** A hook would stand on part of a review, but the part says little about the reviewers that are being measured. */
function whyUnfinished({ review: { complete, reason, reviewers, readers, seats, findings } }: Reviewed): string | null {
  const errors = reviewers.flatMap(({ name, error }) => (error ? `${name}: ${error.message}` : []));
  if (!complete) return [reason, ...errors].join('\n');
  if (readers.length < seats) return ['part of the panel failed', ...errors].join('\n');
  const lost = findings.find(({ challenge }) => challenge?.outcome === 'failed')?.challenge;
  return lost ? `a challenge failed\n${lost.by}: ${lost.reason}` : null;
}

/** The review of one case, over as many runs as it takes. */
export class Trial {
  /** Null until it is known. */
  outcome: CaseOutcome | null;
  /** The packets still to send, once it has been planned. */
  due = { calls: 0, tokens: 0 };
  private readonly calls: Records<AnsweredCall>;
  private readonly outcomes: Records<CaseOutcome>;
  private readonly key: string;

  private constructor(
    readonly subject: Case,
    private readonly ctx: Context<Repo>,
    private readonly request: Request,
    policy: string,
  ) {
    const { timeoutSeconds, limits, ...settings } = ctx.config;
    const fixes = subject.fixes.map(({ id }) => id);
    this.key = digest([policy, settings, { ...limits, concurrency: null }, ctx.author, fixes]);
    this.calls = ctx.store.records(`calls/${policy}`);
    this.outcomes = ctx.store.records('outcomes');
    this.outcome = this.outcomes.get(this.key);
  }

  /** A merge stands for all that it brought in. */
  static async open(today: Context<Repo>, subject: Case): Promise<Trial> {
    const { repo } = today;
    const { id, tree, parents } = subject.commit;
    const commits = parents.length > 1 ? await listCommits(repo, [id, `^${parents[0]}`]) : [subject.commit];
    const messages = commits.map(({ message }) => message);
    const base = await automaticMerge(repo, parents.slice(0, 1));
    // The label is shown to the reviewer, and an id is something to look up or to remember.
    const label = 'one commit';
    const change = await changeIn(repo, { kind: 'commit', base, head: tree, label, commit: id, messages, paths: [] });
    const ctx = contextAsItWas(today, await today.readyConfig(), id, messages);
    const request = { change, rules: PAST_CHANGE, options: {} };
    return new Trial(subject, ctx, request, (await readPolicy(ctx, request)).id);
  }

  /** Works out what is due, with no call. A case that needs no model gets its outcome. */
  plan(): Promise<void> {
    return this.attempt(async (plan, unfinished) => {
      const { calls, tokens } = estimate(plan, unfinished?.replies.all() ?? []);
      this.due = { calls, tokens };
      throw new Planned();
    });
  }

  run(): Promise<void> {
    return this.attempt();
  }

  /** Every answer that this case has been given, in this run or an earlier one. */
  spent(): Spent {
    const calls = this.calls.all();
    return {
      calls: calls.length,
      challenges: calls.filter(({ role }) => role === 'challenge').length,
      promptTokens: Math.ceil(sum(calls.map(({ promptBytes }) => promptBytes)) / BYTES_PER_TOKEN),
      usage: totalUsage(calls.map(({ usage }) => usage)),
      ms: sum(calls.map(({ ms }) => ms)),
    };
  }

  private async attempt(approve?: Approval): Promise<void> {
    if (this.outcome) return;
    const { host, store } = this.ctx;
    host.signal.throwIfAborted();
    const afterCall = (call: AnsweredCall): void => store.tryTo(() => this.calls.put(randomUUID(), call));
    const ctx = { ...this.ctx, log: new RunLog(), host: { ...host, afterCall, onProgress: () => {} } };
    try {
      const outcome = await this.outcomeOf(await review(ctx, this.request, approve));
      if (outcome.failure === null) store.tryTo(() => this.outcomes.put(this.key, outcome));
      this.outcome = outcome;
    } catch (error) {
      host.signal.throwIfAborted();
      if (error instanceof ExpectedError) this.outcome = failed(explain(error));
      else if (!(error instanceof Planned)) throw error;
    }
  }

  private async outcomeOf(reviewed: Reviewed): Promise<CaseOutcome> {
    const failure = whyUnfinished(reviewed);
    if (failure !== null) return failed(failure);
    const { verdict, findings } = reviewed;
    const { fixes } = this.subject;
    const stopped = reviewed.result === 'blocked';
    const reviewers = reviewed.review.readers.map(({ name }) => name);
    const stoppedBy = stopped ? (reviewers.length > 0 ? 'model' : 'check') : null;
    const blocking = findings.filter((finding) => finding.blocking);
    const isPlaced = stoppedBy === 'model' && fixes.length > 0;
    const atFix = isPlaced ? await isAtAnyFix(this.ctx.repo, this.request.change, blocking, fixes) : null;
    return { stopped, stoppedBy, atFix, failure, verdict, reviewers, findings };
  }
}
