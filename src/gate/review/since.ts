import type { FileDiff } from '../../core/change.js';
import { listChanges } from '../../git/changes.js';
import type { PromptContext } from '../../prompt/types.js';
import type { Session } from '../session.js';
import { diffsOf, type Previous, pathsOf, type Subject } from '../subject.js';
import { judgeReview } from './judge.js';
import type { Material } from './material.js';

/** What a re-review reads: the masked diff from the state last reviewed. */
export async function changedSince(
  session: Session,
  subject: Subject,
  material: Material,
  { head: since, review: earlier }: Previous,
  review: FileDiff[],
): Promise<FileDiff[]> {
  const { repo, config } = session;
  if (!repo) return [];
  const cited = earlier.findings.filter(({ anchored }) => anchored).map(({ file }) => file);
  const read = new Set([
    ...cited,
    ...earlier.files.filter(({ status }) => status === 'reviewed').map(({ path }) => path),
  ]);
  // A file that has left the change is read too: the rest may depend on it, or a finding may cite it.
  const wanted = new Set([...pathsOf(review), ...read]);
  const changes = (await listChanges(repo, since, subject.snapshot.head)).filter(
    ({ path, oldPath }) => wanted.has(path) || wanted.has(oldPath),
  );
  const diffs = await diffsOf(repo, { ...subject, snapshot: { ...subject.snapshot, base: since }, changes }, config);
  for (const { oldText } of diffs) await material.masker.learn(oldText ?? '');
  const steps = new Map(diffs.map((diff) => [diff.path, material.masker.maskDiff(diff)]));
  if (subject.mode !== 'change') return [...steps.values()];

  // What the earlier review skipped, or was not given, is new to the reviewer in full.
  for (const diff of review) if (!read.has(steps.get(diff.path)?.oldPath ?? diff.path)) steps.set(diff.path, diff);
  return [...steps.values()];
}

/** What a re-review is told of the review before it. */
export function rereviewOf(session: Session, { review }: Previous): PromptContext['rereview'] {
  const notes = [
    review.summary,
    ...review.checked.map((item) => `Checked: ${item}`),
    ...review.notChecked.map((item) => `Not checked: ${item}`),
  ];
  const open = judgeReview(session, review).findings.filter(
    ({ source, state }) => source === 'model' && ['open', 'deferred'].includes(state),
  );
  return { open, notes: notes.filter(Boolean).join('\n') };
}
