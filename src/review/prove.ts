import { ModelError } from '../core/errors.js';
import type { Finding, Proof, ProofTest } from '../core/finding.js';
import { digest } from '../core/hash.js';
import { inParallel } from '../core/parallel.js';
import { oneLine } from '../core/text.js';
import { proofSchema } from '../findings/wire-schema.js';
import type { Repo } from '../git/repo.js';
import type { Model } from '../models/types.js';
import { proofPrompt, proofRulingPrompt } from '../prompt/prompts.js';
import { parseProofReply } from '../proof/reply.js';
import { compareRuns, type TestRun } from '../proof/rules.js';
import { runTest } from '../proof/run.js';
import { whyNoSandbox } from '../proof/sandbox.js';
import type { Review } from '../store/shapes.js';
import { announce } from './announce.js';
import { Caller } from './caller.js';
import { checkoutFor, inCheckout } from './checkout.js';
import type { Context } from './context.js';
import { loadDiff, masked } from './diff.js';
import type { Policy } from './policy.js';
import type { Request } from './request.js';
import { Reviewers } from './reviewers.js';
import { awaitingProof } from './unproved.js';
import type { Loaded } from './work.js';

type Proving = Pick<Loaded, 'ctx' | 'request' | 'policy' | 'diff'>;
type Outcome = Pick<Proof, 'status' | 'reason' | 'output'>;

const notRun = (reason: string): Proof => ({ status: 'not-run', reason, command: null, output: null, files: [] });

/** One finding's proof. Each step that costs a call is saved as soon as it is done. */
class Prover {
  constructor(
    private readonly proving: Proving,
    private readonly repo: Repo,
    private readonly caller: Caller,
    private readonly model: Model,
    private readonly finding: Finding,
  ) {}

  async prove(): Promise<Proof> {
    const { ctx, request, diff } = this.proving;
    const { paid } = ctx.ledger;
    const key = proofKey(this.proving, this.finding);
    let test = request.options.cache === false ? null : paid.proof(key)?.test;
    let outcome: Outcome = notRun('The model declined to write a test.');
    try {
      test ??= await this.write();
      if (test) {
        paid.noteProof(key, { test });
        outcome = await this.tryOut(test);
      }
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const reason = `The call failed (${error.code}: ${oneLine(error.message, 200)}).`;
      outcome = { status: test ? 'not-reproduced' : 'not-run', reason, output: null };
    }
    const proof = await masked(diff.masker, { command: null, files: [], ...outcome, ...test, by: this.model.name });
    paid.noteProof(key, { proof });
    return proof;
  }

  private get ownDiff(): Proving['diff']['files'][number] | null {
    return this.proving.diff.files.find(({ path }) => path === this.finding.file) ?? null;
  }

  private write(): Promise<ProofTest | null> {
    const prompt = proofPrompt(this.finding, this.ownDiff, this.proving.ctx.config.limits.packetBytes);
    return this.caller.ask(this.model, { role: 'prove', prompt, schema: proofSchema(), read: parseProofReply });
  }

  private async run(tree: string, test: ProofTest): Promise<TestRun> {
    const { ctx, diff } = this.proving;
    const options = { timeoutSeconds: ctx.config.timeoutSeconds, signal: ctx.host.signal };
    return masked(diff.masker, await runTest(this.repo, tree, test, options));
  }

  private async tryOut(test: ProofTest): Promise<Outcome> {
    const { base, head } = this.proving.request.change.snapshot;
    const after = await this.run(head, test);
    const { output } = after;
    const unproved = (reason: string): Outcome => ({ status: 'not-reproduced', reason, output });
    if (after.ending === 'refused') return notRun(output);
    if (after.ending === 'passed') return unproved('The test passes after the change.');
    if (after.ending === 'unclear') return unproved('The test lacked a program, or did not finish.');

    const before = await this.run(base, test);
    if (before.ending === 'refused') return notRun(before.output);
    const shown = compareRuns(this.finding, test, { before, after }, this.proving.diff.files);
    if (shown === 'not-reproduced') return unproved('The test fails before the change too.');
    if (shown === 'reproduced')
      return { status: shown, reason: 'The test fails after the change, and passes before it.', output };

    const { packetBytes } = this.proving.ctx.config.limits;
    const prompt = proofRulingPrompt(this.finding, { ...test, output }, this.ownDiff, packetBytes);
    // A challenge's role and reply, which every back end and users' own commands already know.
    const ruling = await this.caller.challenge(this.model, prompt);
    if (ruling?.outcome !== 'confirmed')
      return unproved('A fresh call did not agree that this is the failure described.');
    return {
      status: 'reproduced',
      reason: 'The test fails, and a fresh call agrees that it fails as described.',
      output,
    };
  }
}

function proofKey({ policy }: Pick<Proving, 'policy'>, { id, title }: Finding): string {
  return digest([policy.query.steps, id, title]);
}

/** The findings, with the proofs that earlier runs paid for. */
function withSavedProofs(proving: Omit<Proving, 'diff'>, findings: Finding[]): Finding[] {
  const { ctx, request } = proving;
  if (request.options.cache === false) return findings;
  const due = awaitingProof(ctx, request, findings);
  return findings.map((finding) => {
    const proof = due.includes(finding) && ctx.ledger.paid.proof(proofKey(proving, finding))?.proof;
    return proof ? { ...finding, proof } : finding;
  });
}

/** Has a test written and run for each finding that would block. Returns all, with their proofs. */
export async function proveFindings(
  proving: Proving,
  { caller, models }: { caller: Caller; models: Model[] },
  given: Finding[],
): Promise<Finding[]> {
  const { ctx, request } = proving;
  const { repo, host } = ctx;
  const findings = withSavedProofs(proving, given);
  const due = awaitingProof(ctx, request, findings);
  if (!repo || due.length === 0) return findings;
  const lack = await whyNoSandbox(host.env, host.signal);
  if (lack) ctx.log.notices.add(`No proof was run: ${lack.problem}. ${lack.mend}`);

  const proofs = new Map<Finding, Proof>();
  await inParallel(due, ctx.config.limits.concurrency, async (finding) => {
    const model = models.find(({ name }) => finding.reviewers.includes(name)) ?? models[0];
    if (lack || !model) {
      proofs.set(finding, notRun(lack ? 'There is no working sandbox.' : 'No model is at hand to write a test.'));
      return;
    }
    announce(ctx, finding.reviewers.join(' and '), [finding]);
    host.onProgress({ stage: 'proving', who: model.name, done: proofs.size, total: due.length });
    proofs.set(finding, await new Prover(proving, repo, caller, model, finding).prove());
  });
  return findings.map((finding) => (proofs.has(finding) ? { ...finding, proof: proofs.get(finding) } : finding));
}

/** Adds proofs to a review that was stored without them. The review itself is not paid for again. */
export async function proveStored(ctx: Context, request: Request, policy: Policy, stored: Review): Promise<Review> {
  const saved = withSavedProofs({ ctx, request, policy }, stored.findings);
  if (awaitingProof(ctx, request, saved).length === 0) return { ...stored, findings: saved };
  const diff = await loadDiff(ctx, request);
  // A missing key fails the proof's call, and must not cost the stored answer.
  const { queue, quick } = new Reviewers(await ctx.readyConfig().catch(() => ctx.config), ctx.author, ctx.host.env);
  return inCheckout(ctx, await checkoutFor({ ctx, request, diff }, quick), async (cwd) => {
    const caller = new Caller(ctx, { cwd, masker: diff.masker, cycle: request.cycle, quick });
    const findings = await proveFindings({ ctx, request, policy, diff }, { caller, models: queue }, saved);
    const reviewers = stored.reviewers.map((reviewer) => {
      const model = queue.find(({ name }) => name === reviewer.name);
      return model ? { ...reviewer, ms: caller.result(model).ms, usage: caller.result(model).usage } : reviewer;
    });
    return { ...stored, findings, reviewers };
  });
}
