import type { LocalResult } from '../checks/run.js';
import { type FileDiff, knownText } from '../core/change.js';
import type { FileResult } from '../core/report.js';
import { codeIsPresent } from '../findings/rulings.js';
import { listChanges } from '../git/changes.js';
import { gitHasStarted } from '../git/run.js';
import type { Previous } from '../ledger/ledger.js';
import { gatherContext } from '../prompt/context.js';
import { chooseLenses, effortForRisk, type Lens, lensesNamed } from '../prompt/lenses.js';
import { byRisk } from '../prompt/path-kinds.js';
import { packChunks, splitIntoChunks } from '../prompt/plan.js';
import type { DiffChunk, PromptContext } from '../prompt/types.js';
import { loadDiff, type MaskedDiff, masked } from './diff.js';
import { fewestPackets, refuseIfTooLarge } from './limits.js';
import { pathsIn, touching } from './request.js';
import { weigh } from './reviewed.js';
import { type Reviewers, readyReviewers } from './reviewers.js';
import type { Loaded } from './work.js';

/** So that each member of a panel has a lens of its own to lead with. */
const SPARE_LENSES = ['correctness', 'security', 'concurrency', 'tests', 'performance'];

/** One reading of every chunk, under some of the lenses. */
export interface Round {
  id: string;
  lenses: Lens[];
  /** Runs before the others, which are told what it found. */
  first: boolean;
}

/** Who will be shown what. */
export interface Plan {
  reviewers: Reviewers;
  context: PromptContext;
  chunks: DiffChunk[];
  rounds: Round[];
  /** The files that models will read, and those that they will not. */
  review: FileDiff[];
  skipped: FileResult[];
  /** In a re-review, what changed since. */
  delta: FileDiff[] | null;
  /** What the local checks found in that. */
  foundSince: LocalResult;
  /** Files outside the change that the packets quote. */
  shown: string[];
  autoEffort: string;
}

/** What a re-review reads: the masked diff from the state last reviewed. */
async function changedSince(
  { ctx, request, diff, selection }: Loaded,
  previous: Previous,
): Promise<LocalResult & Pick<MaskedDiff, 'files'>> {
  if (!ctx.repo) return { files: [], findings: [], excused: [] };
  const { findings, files } = previous.review;
  const read = new Set([
    ...findings.flatMap(({ anchored, file }) => (anchored && file ? file : [])),
    ...files.flatMap(({ status, path }) => (status === 'reviewed' ? path : [])),
  ]);
  const snapshot = { ...request.change.snapshot, base: previous.head };
  // A file that has left the change is read too: the rest may depend on it, or a finding may cite it.
  const wanted = new Set([...pathsIn(selection.review), ...read]);
  const since = { snapshot, files: touching(await listChanges(ctx.repo, snapshot.base, snapshot.head), wanted) };
  const options = { masker: diff.masker, ownFiles: ctx.configFiles.ownFiles, readsAll: true };
  const edits = await loadDiff(ctx, { ...request, change: since }, options);
  if (edits.unloaded) throw edits.unloaded;
  const steps = new Map(edits.files.map((file) => [file.path, file]));

  // What the earlier review skipped, or was not given, is new to the reviewer in full.
  for (const file of request.rules.gated ? selection.review : []) {
    if (!read.has(steps.get(file.path)?.oldPath ?? file.path)) steps.set(file.path, file);
  }
  return { ...edits, files: [...steps.values()] };
}

/** What a re-review is told of the review before it. */
function recap({ ctx, request }: Loaded, { review }: Previous): PromptContext['rereview'] {
  const notes = [
    review.summary,
    ...review.checked.map((item) => `Checked: ${item}`),
    ...review.notChecked.map((item) => `Not checked: ${item}`),
  ];
  const open = weigh(ctx, request, review.findings).findings.filter(
    ({ source, state }) => source === 'model' && ['open', 'deferred'].includes(state),
  );
  return { open, notes: notes.filter(Boolean).join('\n') };
}

function riskiestFirst(diffs: FileDiff[]): FileDiff[] {
  const byPath = new Map(diffs.map((diff) => [diff.path, diff]));
  return byRisk([...byPath.keys()]).flatMap((path) => byPath.get(path) ?? []);
}

function withAddedLenses({ ctx: { config }, request }: Loaded, chosen: Lens[], panelSize: number): Lens[] {
  const { rules, options, change } = request;
  const missing = (names: string[]): string[] => names.filter((name) => !chosen.some((lens) => lens.name === name));
  const pad = rules.gated && config.focus.length === 0 && !options.advisory;
  const spare = pad ? missing(SPARE_LENSES).slice(0, Math.max(0, panelSize - chosen.length)) : [];
  const architecture = options.deep && !change.document ? missing(['architecture']) : [];
  return [...lensesNamed(architecture, config), ...chosen, ...lensesNamed(spare, config)];
}

function roundsFor({ request: { rules, options }, previous }: Loaded, lenses: Lens[]): Round[] {
  if (previous || !(options.deep || rules.roundPerLens)) return [{ id: 'all', lenses, first: false }];
  return lenses.map((lens) => ({
    id: lens.name,
    lenses: [lens],
    first: !!options.deep && lens.name === 'architecture',
  }));
}

/** All that a packet says besides its diff, with secrets masked wherever they were written. */
async function promptContext(
  loaded: Loaded,
  chosen: Pick<PromptContext, 'lenses' | 'context' | 'passedChecks'>,
): Promise<PromptContext> {
  const { ctx, request, policy, diff, selection, previous } = loaded;
  const { change, options } = request;
  const texts = new Map(selection.review.map((file) => [file.path, knownText(file)]));
  const dismissed = ctx.store.dismissals
    .all()
    .filter(
      ({ finding }) => finding.source === 'model' && codeIsPresent(finding, texts.get(finding.file ?? '') ?? null),
    );
  const words = await masked(diff.masker, {
    ...chosen,
    label: change.snapshot.label,
    summary: options.summary ?? ctx.host.env.REVIEWGATE_SUMMARY ?? change.snapshot.messages.join('\n\n'),
    questions: options.questions ?? [],
    background: options.background ?? [],
    guidance: policy.guidance,
    rules: ctx.config.rules,
    digests: selection.digests,
    dismissed: dismissed.map(({ finding, reason }) => ({ finding, reason })),
  });
  return {
    ...words,
    mode: request.rules.prompt,
    advisory: !!options.advisory,
    quick: ctx.config.depth === 'quick',
    files: diff.files.map(({ path, status, added, removed }) => ({
      path,
      status,
      added,
      removed,
      skipped: selection.skipped.get(path)?.reason ?? null,
    })),
    language: ctx.config.language,
    masked: !diff.masker.isEmpty,
    earlierNotes: [],
    toVouchFor: request.vouching?.asked.map(({ path }) => path),
    rereview: previous ? recap(loaded, previous) : null,
  };
}

/** Decides what the models will be shown. Throws, before any call, when that is more than the limits allow. */
export async function planReview(
  loaded: Loaded,
  passedChecks: string[],
  onCallsDue?: (reviewers: Reviewers) => Promise<void>,
): Promise<Plan> {
  const { ctx, request, selection, previous } = loaded;
  const { repo, config } = ctx;
  const { rules, options, change } = request;
  const { review } = selection;
  const { packetBytes } = config.limits;
  const since = previous && (await changedSince(loaded, previous));
  const delta = since?.files ?? null;
  const toRead = delta ?? (rules.limited ? review : riskiestFirst(review));
  if (rules.limited) refuseIfTooLarge(config, toRead, fewestPackets(config, toRead));

  // With nothing to read, no model needs a key.
  const reviewers = await readyReviewers(review.length > 0 ? ctx : { ...ctx, readyConfig: async () => config });
  if (review.length > 0) await onCallsDue?.(reviewers);
  const [around, chosen] = await Promise.all([
    repo && rules.gated ? gatherContext(repo, change.snapshot.head, toRead) : { notes: [], shown: [] },
    gitHasStarted().then(() => chooseLenses(review, config, rules.prompt, !!options.advisory)),
  ]);
  const lenses = withAddedLenses(loaded, chosen.lenses, reviewers.panelSize);
  const context = await promptContext(loaded, { lenses, context: around.notes, passedChecks });
  const chunks = splitIntoChunks(toRead, context, packetBytes);
  if (rules.limited) refuseIfTooLarge(config, toRead, packChunks(chunks, context, packetBytes).length);
  return {
    ...{ reviewers, context, chunks, review, delta },
    rounds: roundsFor(loaded, context.lenses),
    foundSince: since ?? { findings: [], excused: [] },
    skipped: [...selection.skipped.values()],
    shown: around.shown,
    autoEffort: effortForRisk(chosen.risk, config.maxEffort),
  };
}
