import type { FileDiff } from '../../core/change.js';
import type { FileResult } from '../../core/report.js';
import { generatedMatcher } from '../../git/attributes.js';
import { gatherContext } from '../../prompt/context.js';
import { chooseLenses, effortForRisk } from '../../prompt/lenses.js';
import { byRisk } from '../../prompt/path-kinds.js';
import { packChunks, splitIntoChunks } from '../../prompt/plan.js';
import { type Selection, selectFiles } from '../../prompt/select.js';
import type { DiffChunk, PromptContext } from '../../prompt/types.js';
import type { Session } from '../session.js';
import type { Previous, Subject } from '../subject.js';
import { briefFor } from './brief.js';
import { fewestPackets, refuseIfTooLarge, refuseUnloaded, refuseUnreadSource } from './limits.js';
import type { Material } from './material.js';
import { lensesFor, type Pass, passesOf } from './passes.js';
import type { Policy } from './policy.js';
import { changedSince } from './since.js';

export interface Plan {
  brief: PromptContext;
  pieces: DiffChunk[];
  passes: Pass[];
  /** The files that models will read, and those that they will not. */
  review: FileDiff[];
  skipped: FileResult[];
  /** In a re-review, what changed since. */
  delta: FileDiff[] | null;
  /** Files outside the change that the packets quote. */
  shown: string[];
  autoEffort: string;
}

function riskiestFirst(diffs: FileDiff[]): FileDiff[] {
  const byPath = new Map(diffs.map((diff) => [diff.path, diff]));
  return byRisk([...byPath.keys()]).flatMap((path) => byPath.get(path) ?? []);
}

export function selectionOf(session: Session, subject: Subject, policy: Policy, material: Material): Selection {
  // A document was asked for by name, so no rule about names skips it.
  if (subject.document) return { review: material.diffs, skipped: [], digests: [] };
  const { config, policyFiles } = session;
  return selectFiles(material.diffs, {
    config,
    ownFiles: policyFiles.ownFiles,
    isGenerated: generatedMatcher(policy.attributes),
  });
}

/** Decides what the models will be shown. Throws, before any call, when that is more than the limits allow. */
export async function planReview(
  session: Session,
  subject: Subject,
  policy: Policy,
  material: Material,
  previous: Previous | null,
): Promise<Plan> {
  const { repo, config, options } = session;
  const { packetBytes } = config.limits;
  const { mode, snapshot } = subject;
  if (mode === 'change') refuseUnreadSource(config, material.diffs);
  const selection = selectionOf(session, subject, policy, material);
  const { review, skipped } = selection;
  if (mode === 'change') refuseUnloaded(review);
  const delta = previous && (await changedSince(session, subject, material, previous, review));
  const toRead = delta ?? (mode === 'audit' ? riskiestFirst(review) : review);
  const limited = mode !== 'audit';
  if (limited) refuseIfTooLarge(config, toRead, fewestPackets(config, toRead));

  const chosen = chooseLenses(review, config, previous ? 'change' : mode, !!options.advisory);
  const lenses = lensesFor(session, subject, chosen.lenses);
  const { notes: context, shown } =
    repo && mode === 'change' ? await gatherContext(repo, snapshot.head, toRead) : { notes: [], shown: [] };
  const brief = await briefFor(session, subject, { policy, material, selection, previous, lenses, context });
  const pieces = splitIntoChunks(toRead, brief, packetBytes);
  if (limited) refuseIfTooLarge(config, toRead, packChunks(pieces, brief, packetBytes).length);
  return {
    brief,
    pieces,
    passes: passesOf(session, subject, brief.lenses, previous !== null),
    review,
    skipped: skipped.map(({ path, reason }) => ({ path, status: 'skipped', reason })),
    delta,
    shown,
    autoEffort: effortForRisk(chosen.risk, config.maxEffort),
  };
}
