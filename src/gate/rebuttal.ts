import { IncompleteError, UsageError } from '../core/errors.js';
import type { Finding } from '../core/finding.js';
import { digest } from '../core/hash.js';
import type { Report } from '../core/report.js';
import { describeObjects } from '../git/objects.js';
import { noReviewerError } from '../models/choose.js';
import { rebuttalPrompt } from '../prompt/prompts.js';
import { dismissalKey, recordDismissal } from '../store/dismissals.js';
import { Caller, firstAnswer } from './caller.js';
import { inCheckout } from './checkout.js';
import { loadMaterial } from './review/material.js';
import { reviewerQueue } from './review/readers.js';
import type { Session } from './session.js';
import { changeSubject, type Subject } from './subject.js';

export interface Ruling {
  finding: Finding;
  dismissed: boolean;
  /** The reviewer's answer to an agent's reason. */
  answer: string | null;
}

async function subjectOfRun({ repo, store }: Session, report: Report): Promise<Subject> {
  const snapshot = { ...report.target, messages: [], paths: [] };
  const document = store.runs.get(report.id)?.document;
  if (document) return { mode: 'document', snapshot, changes: [document], document };
  if (!repo || (await describeObjects(repo, [snapshot.base, snapshot.head])).includes(null)) {
    throw new UsageError(
      'git no longer has the change that this finding is about',
      'Review it again first: reviewgate run',
    );
  }
  const subject = await changeSubject(repo, snapshot);
  const paths = new Set(report.files.map(({ path }) => path));
  return { ...subject, changes: subject.changes.filter(({ path }) => paths.has(path)) };
}

async function putToReviewer(
  session: Session,
  report: Report,
  finding: Finding,
  reason: string,
): Promise<{ accepted: boolean; answer: string }> {
  const raisedIt = (name: string): number => Number(finding.reviewers.includes(name));
  const models = reviewerQueue(session).sort((a, b) => raisedIt(b.name) - raisedIt(a.name));
  if (models.length === 0) throw noReviewerError(session.config, session.author, session.host.env);
  const subject = await subjectOfRun(session, report);
  const { diffs, masker, maskedFiles } = await loadMaterial(session, subject);
  const diff = diffs.find(({ path }) => path === finding.file) ?? null;
  const prompt = rebuttalPrompt(finding, masker.mask(reason), diff, session.config.limits.packetBytes);
  const failures: string[] = [];
  const found = await inCheckout(session, subject.document ? null : subject.snapshot.head, maskedFiles, (dir) => {
    const caller = new Caller(session, dir, masker);
    return firstAnswer(
      models,
      (model) => {
        session.host.onProgress({ stage: 'asking', who: model.name });
        return caller.review(model, prompt);
      },
      (model, error) => failures.push(`${model.name}: ${error.code}: ${error.message}`),
    );
  });
  const run = session.store.runs.get(report.id);
  if (run) session.store.runs.put(report.id, { ...run, replies: [...run.replies, ...session.replies] });
  if (!found)
    throw new IncompleteError(
      `no reviewer could rule on it (${failures.join('; ')})`,
      'The finding stands. Stop and ask the person.',
    );
  return {
    accepted: found.answer.resolved.includes(finding.id),
    answer: `${found.model.name}: ${found.answer.summary}`,
  };
}

/** An agent's reason holds only if the reviewer accepts it, and asking again does not roll the answer again. */
export async function rebut(
  session: Session,
  agent: string,
  report: Report,
  finding: Finding,
  reason: string,
): Promise<Ruling> {
  const { store, config } = session;
  const refuse = (answer: string): Ruling => ({ finding, dismissed: false, answer });
  if (finding.source === 'check') return refuse('Only a person can dismiss a local check. Stop and ask the person.');
  const earlier = store.rebuttals.get(dismissalKey(finding)) ?? [];
  const repeated = earlier.find((rebuttal) => rebuttal.reason === digest(reason));
  if (repeated) return refuse(repeated.answer);
  if (earlier.length >= config.maxCycles)
    return refuse(`The reviewer has turned down ${earlier.length} reasons. Stop and ask the person.`);
  const { accepted, answer } = await putToReviewer(session, report, finding, reason);
  if (accepted) recordDismissal(store, finding, reason, agent);
  else store.rebuttals.put(dismissalKey(finding), [...earlier, { reason: digest(reason), answer }]);
  return { finding, dismissed: accepted, answer };
}
