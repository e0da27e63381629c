import { sum } from '../../core/collections.js';
import { UsageError } from '../../core/errors.js';
import { inParallel } from '../../core/parallel.js';
import { subjectOf } from '../../git/past.js';
import { openRepo } from '../../git/repo.js';
import { withoutAgentMarkers } from '../../models/agents.js';
import {
  type CaseEntry,
  type Cost,
  describeCost,
  type EvalPlan,
  type Evaluation,
  summarize,
} from '../../report/eval.js';
import { type ConfigFlags, openContext } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { findCases } from './find-cases.js';
import { withoutHindsight } from './hindsight.js';
import { listedCases } from './listed-cases.js';
import { Trial } from './trial.js';

const DEFAULT_LIMIT = 20;

export interface EvalOptions extends ConfigFlags {
  limit?: number;
  /** A file of cases, in place of those found in the history. */
  cases?: { name: string; text: string };
  yes?: boolean;
}

/** Finds the cases and plans each, with no call. */
async function prepare(host: Host, options: EvalOptions) {
  const repo = await openRepo(host.cwd, host.env);
  const opened = await openContext({ ...host, env: withoutAgentMarkers(host.env) }, options, { repo });
  const today = { ...opened, host: { ...host, env: withoutHindsight(host.env, repo) } };
  const { limit, cases: file } = options;
  const cases = await (file ? listedCases(repo, file, limit) : findCases(repo, limit ?? DEFAULT_LIMIT));
  let done = 0;
  const trials = await inParallel(cases, today.config.limits.concurrency, async (each) => {
    host.onProgress({ stage: 'checking', who: 'what the cases need', done: done++, total: cases.length });
    const trial = await Trial.open(today, each);
    await trial.plan();
    return trial;
  });
  const due = trials.filter(({ outcome }) => !outcome);
  const cost: Cost = {
    cases: due.length,
    known: trials.filter(({ outcome }) => outcome?.failure === null).length,
    calls: sum(due.map((trial) => trial.due.calls)),
    tokens: sum(due.map((trial) => trial.due.tokens)),
  };
  return { today, trials, due, cost };
}

function byKind<T>(
  trials: Trial[],
  details: (trial: Trial) => T,
): Record<'regressions' | 'controls', (CaseEntry & T)[]> {
  const entries = trials.map((trial) => {
    const { commit, fixes } = trial.subject;
    const fixed = fixes.length > 0 && { fixes: fixes.map(({ id }) => id) };
    return { commit: commit.id, subject: subjectOf(commit), ...fixed, ...details(trial) };
  });
  return { regressions: entries.filter(({ fixes }) => fixes), controls: entries.filter(({ fixes }) => !fixes) };
}

/** The cases, and what reviewing them would cost. */
export async function planEval(host: Host, options: EvalOptions): Promise<EvalPlan> {
  const { today, trials, cost } = await prepare(host, options);
  const cases = byKind(trials, ({ due, outcome }) => ({ due, failure: outcome?.failure ?? null }));
  return { ...cases, cost, notices: [...today.log.notices] };
}

/** Reviews past commits as they were, and counts what the gate would have stopped. */
export async function runEval(host: Host, options: EvalOptions): Promise<Evaluation> {
  const { today, trials, due, cost } = await prepare(host, options);
  host.onProgress({ stage: 'note', who: describeCost(cost) });
  if (due.length > 0 && !options.yes && !(await host.person?.confirms('Go on?'))) {
    throw new UsageError(
      'nothing was reviewed, since the cost was not agreed to',
      'Pass --yes to go on, --limit for fewer cases, or --dry-run to list them.',
    );
  }
  let done = 0;
  await inParallel(due, today.config.limits.concurrency, async (trial) => {
    host.onProgress({ stage: 'reviewing', who: 'past commits:', done, total: due.length });
    await trial.run();
    done++;
  });
  const cases = byKind(trials, (trial) => {
    if (!trial.outcome) throw new Error('a case was left with no outcome');
    return { ...trial.outcome, ...trial.spent() };
  });
  return { ...cases, summary: summarize(cases), notices: [...today.log.notices] };
}
