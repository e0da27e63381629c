import type { Config } from '../config/types.js';
import { groupBy, sortedOnce } from '../core/collections.js';
import { decodeText } from '../core/encoding.js';
import type { FilteredFinding, Finding, Reply } from '../core/finding.js';
import { anchorClaims, anchorOnRemovedLines } from '../findings/anchor.js';
import { withUniqueIds } from '../findings/identity.js';
import { mergeFindings } from '../findings/merge.js';
import { citedPaths } from '../findings/paths.js';
import { carryFindings } from '../findings/rereview.js';
import { covers } from '../findings/rulings.js';
import { rankFindings, scoreFinding } from '../findings/score.js';
import { readFiles } from '../git/objects.js';
import { resolveModel } from '../models/choose.js';
import type { Review } from '../store/shapes.js';
import { masked } from './diff.js';
import type { Plan } from './plan.js';
import type { Answer } from './schedule.js';
import type { Loaded } from './work.js';

/** Files of the snapshot that a model cited, masked as it would have to quote them. */
export async function readOtherFiles(
  { ctx: { repo }, request, diff }: Loaded,
  paths: string[],
): Promise<Map<string, string>> {
  const tree = request.change.document ? repo?.head?.tree : request.change.snapshot.head;
  if (!repo || !tree || paths.length === 0) return new Map();
  const files = [...(await readFiles(repo, tree, paths))];
  return new Map(
    await masked(
      diff.masker,
      files.map(([path, { bytes }]) => [path, decodeText(bytes) ?? ''] as const),
    ),
  );
}

export function ranked(config: Config, findings: Finding[]): Finding[] {
  return rankFindings(findings, (name) => (config.reviewers.includes(name) ? resolveModel(name, config).family : name));
}

/**
 * Reviewers are told not to raise a dismissed finding again, so their silence leans on the dismissal. It stays in the
 * review for as long as the change brings in its lines, and blocks again if the dismissal is undone.
 */
function unrepeated({ diff }: Loaded, dismissed: Finding[], raised: Finding[]): Finding[] {
  return dismissed.flatMap((earlier) => {
    if (raised.some((finding) => covers(earlier, finding))) return [];
    const { reviewers, severities } = earlier;
    const placed = anchorClaims([earlier], reviewers[0] ?? '', { diffs: diff.files, otherFiles: new Map() }).findings;
    return placed
      .filter((now) => now.anchored && covers(earlier, now))
      .map((now) => ({ ...now, reviewers, severities }));
  });
}

/** Holds the replies against the change, and joins them into one list of findings. */
export async function collectFindings(
  loaded: Loaded,
  plan: Plan,
  answers: Answer[],
): Promise<{ findings: Finding[]; filtered: FilteredFinding[] }> {
  const { previous, request } = loaded;
  const diffs = loaded.diff.files;
  const delta = plan.delta ?? [];
  const claimsIn = (some: Answer[]): Reply['findings'] => some.flatMap(({ reply }) => reply.findings);
  const otherFiles = await readOtherFiles(loaded, citedPaths(claimsIn(answers), diffs));
  const anchored = [...groupBy(answers, ({ model }) => model.name)].map(([name, own]) => {
    const placed = anchorClaims(claimsIn(own), name, { diffs, otherFiles });
    return previous ? anchorOnRemovedLines(placed, name, delta, previous.review.findings) : placed;
  });

  // A dismissed finding is never merged or paired with another, which its dismissal would then hide.
  const dismissed = plan.context.dismissed.map(({ finding }) => finding);
  const isDismissed = (finding: Finding): boolean => dismissed.some((earlier) => covers(earlier, finding));
  const groups = groupBy(
    anchored.flatMap(({ findings }) => findings),
    isDismissed,
  );
  const raised = withUniqueIds([...groups.values()].flatMap(mergeFindings));
  const resolved = answers.flatMap(({ reply }) => reply.resolved);
  const earlier = previous?.review.findings.filter(({ source }) => source === 'model');
  const found = earlier ? carryFindings({ previous: earlier, raised, resolved, diffs, delta, isDismissed }) : raised;
  const findings = withUniqueIds([...found, ...(request.rules.gated ? unrepeated(loaded, dismissed, found) : [])]);

  const { guidance, rules } = plan.context;
  const ruleNames = [...guidance.map(({ name }) => name), ...rules.flatMap(({ file }) => file ?? [])];
  return {
    findings: findings.map((finding) => scoreFinding(finding, { ruleNames })),
    filtered: anchored.flatMap(({ filtered }) => filtered),
  };
}

type Notes = Pick<Review, 'summary' | 'checked' | 'notChecked' | 'strengths' | 'alternatives'>;

/** What several replies, or several reports, say besides their findings. */
export function joinNotes(all: (Omit<Notes, 'summary'> & { summary: string | string[] })[]): Notes {
  const union = (key: Exclude<keyof Notes, 'alternatives'>): string[] => sortedOnce(all.flatMap((notes) => notes[key]));
  const alternatives = new Map(all.flatMap((notes) => notes.alternatives).map((item) => [item.approach, item]));
  return {
    summary: union('summary').filter(Boolean).slice(0, 5).join('\n'),
    checked: union('checked'),
    notChecked: union('notChecked'),
    strengths: union('strengths'),
    alternatives: [...alternatives.values()],
  };
}
