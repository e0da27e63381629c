import type { CommandResult } from '../checks/commands.js';
import type { ModelError } from '../core/errors.js';
import type { Finding } from '../core/finding.js';
import { type FixAttempt, type FixResult, PASSED_REREVIEW } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';
import { listChanges } from '../git/changes.js';
import type { Repo } from '../git/repo.js';
import { chooseFixers } from '../models/choose.js';
import type { Model } from '../models/types.js';
import { describeFailures, firstAnswer } from '../review/caller.js';
import type { Context } from '../review/context.js';
import type { Change } from '../review/request.js';
import type { Reviewed } from '../review/reviewed.js';
import { Reviewers } from '../review/reviewers.js';
import type { FinishedLoop } from '../store/shapes.js';
import { type Candidate, maskedPatch, movedTo, rank, reviewCandidate } from './candidate.js';
import { runFixer } from './fixer.js';
import { withProofs } from './proofs.js';
import { verifier } from './verify.js';

const MOST_NAMED = 5;

export interface Task {
  start: Reviewed;
  wanted: Finding[];
  /** Called after each step with what there is to show for it, so that a kill loses none of that. */
  onStep(sofar: FixResult, cycles: number): void;
}

export interface LoopResult extends Pick<FinishedLoop, 'cycles' | 'attempts' | 'reason' | 'fixer' | 'given'> {
  best: Candidate | null;
  /** False when a model failed, so that trying again may help. */
  ranToEnd: boolean;
}

function describe(findings: Finding[]): string {
  const line = ({ severity, file, line: at, title }: Finding): string =>
    `  ${severity} ${oneLine(file ?? '')}${at ? `:${at}` : ''} ${oneLine(title)}`;
  const more = findings.length > MOST_NAMED ? [`  and ${findings.length - MOST_NAMED} more`] : [];
  return [...findings.slice(0, MOST_NAMED).map(line), ...more].join('\n');
}

/** Fix, verify and review again, until the findings are gone, the cap is reached or the fixer stops making progress. */
export class FixLoop {
  private readonly attempts: FixAttempt[] = [];
  private readonly given: Finding[] = [];
  private readonly seen: Set<string>;
  private readonly verify: ReturnType<typeof verifier>;
  private fixers: Model[];
  private fixer: Model | null = null;
  private best: Candidate | null = null;
  private reviewed: Reviewed;
  private change: Change;
  private cycle: number;

  constructor(
    private readonly ctx: Context<Repo>,
    private readonly task: Task,
  ) {
    const { config, author, host } = ctx;
    const { request, review } = task.start;
    this.reviewed = task.start;
    this.change = request.change;
    this.cycle = request.cycle ?? 1;
    this.seen = new Set([request.change.snapshot.head]);
    this.verify = withProofs(ctx, this.given, verifier(ctx, request.change.snapshot.head));
    const reviewers =
      review.readers.length > 0 ? review.readers : new Reviewers(config, author, host.env).queue.slice(0, 1);
    const families = reviewers.map(({ family }) => family);
    this.fixers = chooseFixers(config, author, families, host.env);
  }

  async run(): Promise<LoopResult> {
    let findings = this.task.wanted;
    for (;;) {
      if (!(await this.hasCycleLeft(findings))) {
        return this.end(`the cap was reached after ${plural(this.cycle, 'review')}`);
      }
      const fixed = await this.fixAndVerify(findings);
      if ('reason' in fixed) return fixed;
      const candidate = await this.review(fixed.attempt, fixed.warnings);
      const { review } = candidate.reviewed;
      if (!review.complete) return this.end(`the fix could not be reviewed: ${review.reason}`, false);
      findings = candidate.open;
      if (findings.length === 0) return this.end('it passed re-review');
      if (findings.some(({ source, file }) => source === 'check' && file))
        return this.end(`the fix fails a local check:\n${describe(findings)}`);
    }
  }

  private end(reason: string, ranToEnd = true): LoopResult {
    const { best, attempts, fixer, given } = this;
    return { best, attempts, fixer, given, reason, ranToEnd, cycles: this.cycle };
  }

  private async hasCycleLeft(findings: Finding[]): Promise<boolean> {
    const { cycle } = this;
    const { config, host } = this.ctx;
    if (cycle < config.maxCycles) return true;
    const question = `After ${plural(cycle, 'review')}, still open:\n${describe(findings)}\nRun one more cycle?`;
    return (await host.person?.confirms(question)) ?? false;
  }

  /** A fix that breaks `fix.verify` goes back to the fixer once, with the output. */
  private async fixAndVerify(findings: Finding[]): Promise<LoopResult | { attempt: FixAttempt; warnings: string[] }> {
    const { repo } = this.ctx;
    this.given.push(...findings);
    let verifyFailure: CommandResult | null = null;
    for (;;) {
      const errors = new Map<Model, ModelError>();
      const request = { ...this.task.start.request, change: this.change, cycle: this.cycle };
      const order = { findings, verifyFailure };
      const found = await firstAnswer(this.fixers, errors, (model) => runFixer(this.ctx, model, request, order));
      const failures = describeFailures(errors);
      if (!found)
        return this.end(
          failures.length > 0 ? `the fixer failed (${failures.join('; ')})` : 'no installed model can edit files',
          false,
        );
      for (const failure of failures)
        this.ctx.log.notices.add(`A fixer failed, and the next one took over (${failure}).`);
      this.fixer = found.model;
      this.fixers = this.fixers.slice(this.fixers.indexOf(found.model));

      const { tree, summary } = found.answer;
      const from = this.change.snapshot.head;
      const touched = await listChanges(repo, from, tree);
      const attempt = {
        cycle: this.cycle,
        findings: findings.map(({ id }) => id),
        files: touched.map(({ path }) => path),
        summary,
        result: 'not reviewed',
        patch: await maskedPatch(repo, from, tree),
      };
      this.attempts.push(attempt);
      this.record();
      if (this.seen.has(tree)) {
        attempt.result = tree === from ? 'the fixer changed nothing' : 'the fixer went back to an earlier state';
        return this.end(attempt.result);
      }
      this.seen.add(tree);
      this.change = await movedTo(repo, this.change, tree, touched);

      const { broken, warnings } = await this.verify(tree);
      if (!broken) return { attempt, warnings };
      attempt.result = `verify failed: ${broken.command}`;
      if (verifyFailure)
        return this.end(`verify failed twice in a row (${broken.command}): ${oneLine(broken.output.slice(-300))}`);
      verifyFailure = broken;
    }
  }

  private record(): void {
    const fixer = this.fixer?.name ?? null;
    const sofar = { reason: 'the loop was interrupted', fixer, checkedByOwnFamily: false, attempts: this.attempts };
    this.task.onStep({ ...sofar, status: 'none', patch: null }, this.cycle);
  }

  private async review(attempt: FixAttempt, verifyWarnings: string[]): Promise<Candidate> {
    const fixed = { change: this.change, after: this.reviewed, cycle: ++this.cycle, given: this.given, verifyWarnings };
    const candidate = await reviewCandidate(this.ctx, this.task, fixed);
    const { review } = candidate.reviewed;
    // A state that only the project's checks saw says nothing about the open findings.
    if (review.readers.length > 0) this.reviewed = candidate.reviewed;

    const { length } = candidate.open;
    if (!review.complete) attempt.result = 'could not be reviewed';
    else attempt.result = length > 0 ? `${plural(length, 'finding')} still open` : PASSED_REREVIEW;
    if (!this.best || rank(candidate) <= rank(this.best)) this.best = candidate;
    this.record();
    return candidate;
  }
}
