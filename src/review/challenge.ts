import { textOfHunks } from '../core/change.js';
import { ModelError } from '../core/errors.js';
import type { Challenge, Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import { inParallel } from '../core/parallel.js';
import { ruleOnChallenge } from '../findings/challenge.js';
import { isChallenged } from '../findings/decide.js';
import type { Model } from '../models/types.js';
import { challengePrompt } from '../prompt/prompts.js';
import type { Records } from '../store/records.js';
import { announce } from './announce.js';
import type { Caller } from './caller.js';
import { readOtherFiles } from './collect.js';
import { weigh } from './reviewed.js';
import type { Loaded } from './work.js';

export interface Challengers {
  caller: Caller;
  queue: Model[];
  /** Those that have just failed as reviewers. */
  failed: Model[];
  /** Challenges that an earlier run of this review finished. */
  saved: Records<Challenge> | undefined;
}

/** A third family if there is one that works, else a fresh call to the reviewer's; never the author's. */
function chooseChallenger({ ctx }: Loaded, { queue, failed }: Challengers, finding: Finding): Model | undefined {
  const raisers = queue.filter((model) => finding.reviewers.includes(model.name));
  const others = queue.filter((model) => !ctx.author.families.includes(model.family));
  const isThird = (model: Model): boolean => !raisers.some(({ family }) => family === model.family);
  const working = others.filter((model) => raisers.includes(model) || !failed.includes(model));
  return working.find(isThird) ?? working[0];
}

async function challenge(loaded: Loaded, caller: Caller, finding: Finding, model: Model): Promise<Challenge> {
  const { files } = loaded.diff;
  const diff = files.find(({ path }) => path === finding.file) ?? null;
  const prompt = challengePrompt(finding, diff, loaded.ctx.config.limits.packetBytes);
  try {
    const answer = await caller.challenge(model, prompt);
    const others = await readOtherFiles(loaded, answer?.file ? [answer.file] : []);
    const texts = [
      ...files.flatMap(({ newText, hunks }) => [newText ?? '', textOfHunks(hunks, 'new')]),
      ...others.values(),
    ];
    return ruleOnChallenge(finding, answer, model.name, texts);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    return { outcome: 'failed', by: model.name, reason: `${error.code}: ${error.message}`, quote: null };
  }
}

/** Has another call try to disprove the findings that the config wants challenged. Returns all, with the outcomes. */
export async function challengeFindings(
  loaded: Loaded,
  challengers: Challengers,
  findings: Finding[],
): Promise<Finding[]> {
  const { ctx, request, policy, diff } = loaded;
  const { caller, saved } = challengers;
  const { challenge: setting, depth } = ctx.config;
  const isWanted =
    depth !== 'quick' && (request.rules.challengesBlockers || request.challengesAll || setting === 'all');
  // `audit --fix` takes findings from the backlog too.
  const states = request.challengesAll ? ['open', 'deferred'] : ['open'];
  const due = weigh(ctx, request, isWanted ? findings : []).findings.filter(
    (finding) => states.includes(finding.state) && !finding.challenge && isChallenged(finding, policy.query.thresholds),
  );
  // An audit saves its challenges from run to run, and each holds only for the text that it was made on.
  const blobs = new Map(diff.files.map(({ path, newBlob }) => [path, newBlob]));
  const key = ({ id, title, reviewers, file }: Finding): string =>
    digest([id, title, reviewers, blobs.get(file ?? '')]);
  const outcomes = new Map<string, Challenge>();
  await inParallel(due, ctx.config.limits.concurrency, async (finding) => {
    const model = chooseChallenger(loaded, challengers, finding);
    if (!model || saved?.get(key(finding))) return;
    announce(ctx, finding.reviewers.join(' and '), [finding]);
    ctx.host.onProgress({ stage: 'challenging', who: model.name, done: outcomes.size, total: due.length });
    const outcome = await challenge(loaded, caller, finding, model);
    if (outcome.outcome !== 'failed') ctx.store.tryTo(() => saved?.put(key(finding), outcome));
    outcomes.set(finding.id, outcome);
  });
  return findings.map((finding) => ({
    ...finding,
    challenge: outcomes.get(finding.id) ?? finding.challenge ?? saved?.get(key(finding)) ?? null,
  }));
}
