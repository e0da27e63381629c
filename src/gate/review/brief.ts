import type { FileDiff } from '../../core/change.js';
import { codeIsPresent } from '../../findings/decisions.js';
import type { Selection } from '../../prompt/select.js';
import type { PromptContext } from '../../prompt/types.js';
import type { Session } from '../session.js';
import type { Previous, Subject } from '../subject.js';
import { type Material, masked } from './material.js';
import type { Policy } from './policy.js';
import { rereviewOf } from './since.js';

interface Sources extends Pick<PromptContext, 'lenses' | 'context'> {
  policy: Policy;
  material: Material;
  selection: Selection;
  previous: Previous | null;
}

function dismissalsIn({ store }: Session, diffs: FileDiff[]): PromptContext['dismissed'] {
  const texts = new Map(diffs.map((diff) => [diff.path, diff.newText]));
  return store.dismissals
    .all()
    .filter(
      ({ finding }) => finding.source === 'model' && codeIsPresent(finding, texts.get(finding.file ?? '') ?? null),
    )
    .map(({ finding, reason }) => ({ finding, reason }));
}

/** All that a packet says besides its diff, with secrets masked wherever they were written. */
export async function briefFor(
  session: Session,
  { mode, snapshot }: Subject,
  sources: Sources,
): Promise<PromptContext> {
  const { config, options } = session;
  const { policy, material, selection, previous, lenses, context } = sources;
  const words = await masked(material.masker, {
    label: snapshot.label,
    summary: options.summary ?? snapshot.messages.join('\n\n'),
    questions: options.questions ?? [],
    background: options.background ?? [],
    guidance: policy.guidance,
    rules: config.rules,
    lenses,
    context,
    digests: selection.digests,
    passedChecks: mode === 'change' ? config.checks : [],
    dismissed: dismissalsIn(session, selection.review),
  });
  const reasons = new Map(selection.skipped.map(({ path, reason }) => [path, reason]));
  return {
    ...words,
    mode: previous ? 'change' : mode,
    advisory: !!options.advisory,
    files: material.diffs.map(({ path, status, added, removed }) => ({
      path,
      status,
      added,
      removed,
      skipped: reasons.get(path) ?? null,
    })),
    language: config.language,
    masked: !material.masker.isEmpty,
    earlierNotes: [],
    rereview: previous && rereviewOf(session, previous),
  };
}
