import { groupBy } from '../core/collections.js';
import { type Finding, isAtLeast } from '../core/finding.js';
import { FileView } from './file-view.js';
import { lineHash } from './identity.js';
import { isSameDefect } from './likeness.js';

/** What a person, or a reviewer asked by an agent, ruled on a finding. */
export interface Ruling {
  kind: 'dismissed' | 'deferred';
  finding: Finding;
  reason: string;
}

function indexOfRun(run: readonly string[], within: readonly string[]): number {
  return within.findIndex((_, at) => run.every((hash, i) => hash === within[at + i]));
}

function excerptHashes({ excerpt }: Finding): string[] {
  return excerpt.filter((line) => line.text.trim() !== '').map((line) => lineHash(line.text));
}

/** Another review may quote more of the same code, or less. */
function citesSameCode(ruled: Finding, finding: Finding): boolean {
  if (ruled.code.join() === finding.code.join()) return true;
  if (ruled.source === 'check' || ruled.code.length === 0 || finding.code.length === 0) return false;
  if (indexOfRun(ruled.code, finding.code) >= 0) return true;
  const offset = indexOfRun(finding.code, ruled.code);
  if (offset < 0) return false;
  // With less quoted, the excerpt shows whether the rest is still there.
  const visible = excerptHashes(finding);
  const at = indexOfRun(finding.code, visible);
  return at < 0 || ruled.code.every((hash, i) => hash === (visible[at - offset + i] ?? hash));
}

function isInSamePlace(ruled: Finding, finding: Finding): boolean {
  return ruled.file === finding.file && ruled.side === finding.side && citesSameCode(ruled, finding);
}

/** Whether a ruling about `ruled` holds for `finding`: the same defect, in the same code, and no worse. */
export function covers(ruled: Finding, finding: Finding): boolean {
  return isInSamePlace(ruled, finding) && isAtLeast(ruled.severity, finding.severity) && isSameDefect(ruled, finding);
}

/** A dismissal on the very lines of a finding that it does not cover. The person may have meant it to. */
export function similarDismissal(finding: Finding, rulings: readonly Ruling[]): Ruling | undefined {
  return rulings.find(({ kind, finding: ruled }) => kind === 'dismissed' && isInSamePlace(ruled, finding));
}

/** A file can hold the same line twice, and a ruling is about one of them: the one with the same surroundings. */
function coveredBy(ruled: Finding, findings: readonly Finding[]): Finding[] {
  const covered = findings.filter((finding) => covers(ruled, finding));
  if (covered.length < 2) return covered;
  const surroundings = new Set(excerptHashes(ruled));
  const [best] = covered
    .map((finding) => ({
      finding,
      familiar: excerptHashes(finding).filter((hash) => surroundings.has(hash)).length,
      sameId: Number(finding.id === ruled.id),
      distance: Math.abs((finding.line ?? 0) - (ruled.line ?? 0)),
    }))
    .sort((a, b) => b.familiar - a.familiar || b.sameId - a.sameId || a.distance - b.distance);
  const line = best?.finding.line ?? 0;
  return covered.filter((finding) => Math.abs((finding.line ?? 0) - line) < Math.max(ruled.code.length, 1));
}

/** The ruling that holds for each finding that has one. A dismissal wins over a deferral. */
export function rulingsFor(findings: readonly Finding[], rulings: readonly Ruling[]): Map<Finding, Ruling> {
  const byFile = groupBy(findings, (finding) => finding.file);
  const found = new Map<Finding, Ruling>();
  for (const ruling of rulings) {
    for (const finding of coveredBy(ruling.finding, byFile.get(ruling.finding.file) ?? [])) {
      if (found.get(finding)?.kind !== 'dismissed') found.set(finding, ruling);
    }
  }
  return found;
}

/** Whether the file is still as the finding describes it: its lines are there, or for a removal, still missing. */
export function codeIsPresent(finding: Finding, fileText: string | null): boolean {
  const present =
    finding.code.length === 0 ? fileText !== null : new FileView(fileText).findCode(finding.code).length > 0;
  return finding.side === 'old' ? !present : present;
}
