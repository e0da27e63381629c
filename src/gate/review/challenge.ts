import type { FileDiff } from '../../core/change.js';
import { ModelError } from '../../core/errors.js';
import type { Challenge, Finding } from '../../core/finding.js';
import { digest } from '../../core/hash.js';
import { inParallel } from '../../core/parallel.js';
import { ruleOnChallenge } from '../../findings/challenge.js';
import { parseChallengeReply } from '../../findings/reply.js';
import { challengeSchema } from '../../findings/wire-schema.js';
import type { Model } from '../../models/types.js';
import { challengePrompt } from '../../prompt/prompts.js';
import type { Records } from '../../store/records.js';
import type { Caller } from '../caller.js';
import { remember, type Session } from '../session.js';
import type { Subject } from '../subject.js';
import { emptyReview, judgeReview } from './judge.js';
import { reviewerQueue } from './readers.js';

export interface Courtroom {
  caller: Caller;
  diffs: FileDiff[];
  /** The snapshot's text of files outside the change. */
  readOthers(paths: string[]): Promise<Map<string, string>>;
  /** Rulings already made in this review. */
  rulings: Records<Challenge> | null;
  /** Names of the models that have just failed as reviewers. */
  failed: string[];
}

/** The findings to challenge: those that would block on one reviewer's word, or all if the config says so. */
export function doubted(session: Session, subject: Subject, findings: Finding[]): Finding[] {
  const { challenge } = session.config;
  if (!challenge || findings.length === 0 || (subject.mode === 'audit' && challenge !== 'all')) return [];
  // `audit --fix` takes findings from the backlog too.
  const states = subject.mode === 'audit' ? ['open', 'deferred'] : ['open'];
  const open = judgeReview(session, emptyReview({ findings })).findings.filter(
    (finding) => states.includes(finding.state) && !finding.challenge,
  );
  return challenge === 'all' ? open : open.filter((finding) => finding.blocking && finding.reviewers.length === 1);
}

/** A third family if there is one that works, else a fresh call to the reviewer's; never the author's. */
function challengerOf(session: Session, { failed }: Courtroom, finding: Finding): Model | undefined {
  const queue = reviewerQueue(session);
  const raisers = queue.filter((model) => finding.reviewers.includes(model.name));
  const others = queue.filter((model) => !session.author.families.includes(model.family));
  const isThird = (model: Model): boolean => !raisers.some(({ family }) => family === model.family);
  const working = others.filter((model) => raisers.includes(model) || !failed.includes(model.name));
  return working.find(isThird) ?? working[0];
}

async function challenge(session: Session, room: Courtroom, finding: Finding, model: Model): Promise<Challenge> {
  const diff = room.diffs.find(({ path }) => path === finding.file) ?? null;
  const prompt = challengePrompt(finding, diff, session.config.limits.packetBytes);
  try {
    const read = (text: string): ReturnType<typeof parseChallengeReply> => parseChallengeReply(text, prompt);
    const answer = await room.caller.ask(model, { role: 'challenge', prompt, schema: challengeSchema(), read });
    const others = await room.readOthers(answer?.file ? [answer.file] : []);
    const texts = [...room.diffs.map(({ newText }) => newText ?? ''), ...others.values()];
    return ruleOnChallenge(finding, answer, model.name, texts);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    return { outcome: 'failed', by: model.name, reason: `${error.code}: ${error.message}`, quote: null };
  }
}

/** Has another call try to disprove each of `doubted`, and returns `findings` with the rulings on them. */
export async function challengeFindings(
  session: Session,
  room: Courtroom,
  findings: Finding[],
  doubted: Finding[],
): Promise<Finding[]> {
  // An audit keeps its rulings from run to run, and each holds only for the text that it was made on.
  const blobs = new Map(room.diffs.map(({ path, newBlob }) => [path, newBlob]));
  const keyOf = ({ id, title, reviewers, file }: Finding): string =>
    digest([id, title, reviewers, blobs.get(file ?? '')]);
  const rulings = new Map<string, Challenge>();
  await inParallel(doubted, session.config.limits.concurrency, async (finding) => {
    const model = challengerOf(session, room, finding);
    if (!model) return;
    const key = keyOf(finding);
    let ruling = room.rulings?.get(key);
    if (!ruling) {
      session.host.onProgress({ stage: 'challenging', who: model.name, done: rulings.size, total: doubted.length });
      const made = await challenge(session, room, finding, model);
      if (made.outcome !== 'failed') remember(session, () => room.rulings?.put(key, made));
      ruling = made;
    }
    rulings.set(finding.id, ruling);
  });
  return findings.map((finding) => ({
    ...finding,
    challenge: rulings.get(finding.id) ?? finding.challenge ?? room.rulings?.get(keyOf(finding)) ?? null,
  }));
}
