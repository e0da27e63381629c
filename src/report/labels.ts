import { type Finding, isAtLeast, isFiltered } from '../core/finding.js';
import { type FileResult, type FixResult, PASSED_REREVIEW, type Report } from '../core/report.js';
import { oneLine, plural, printable } from '../core/text.js';

/** A file name on one line, with its spaces as they are. */
export function pathText(path: string): string {
  return printable(path.replaceAll('\n', '\\n').replaceAll('\t', '\\t'));
}

/** "line 12", "removed lines 3-5", or nothing. */
export function lineText({ line, endLine, side }: Finding): string {
  if (line === null) return '';
  const lines = endLine !== null && endLine > line ? `lines ${line}-${endLine}` : `line ${line}`;
  return side === 'old' ? `removed ${lines}` : lines;
}

/** "src/a.ts:12", or nothing for a finding that has no file. */
export function placeOf({ file, line }: Pick<Finding, 'file' | 'line'>): string {
  if (file === null) return '';
  return pathText(file) + (line === null ? '' : `:${line}`);
}

/** A finding that a fix left open, and why it matters. */
export function stillOpen(finding: Finding): string {
  return oneLine(
    `Still open with the patch: ${finding.severity} ${placeOf(finding)} ${finding.title}. ${finding.detail}`,
  );
}

/** Such a finding's detail is a command's output, so it is shown line by line and cut from the start. */
export function isFailedCommand(finding: Finding): boolean {
  return finding.source === 'check' && finding.file === null;
}

export function disagreesOnSeverity(finding: Finding): boolean {
  return new Set(Object.values(finding.severities)).size > 1;
}

/** "codex, gemini", or "codex (P1), gemini (P2)" where they disagree. */
export function raisedBy(finding: Finding): string {
  const severities = new Map(disagreesOnSeverity(finding) ? Object.entries(finding.severities) : []);
  const names = finding.reviewers.map((name) => (severities.has(name) ? `${name} (${severities.get(name)})` : name));
  return oneLine(names.join(', '));
}

/** Why a finding counts for less than its severity suggests (dismissed, refuted, not blocking); otherwise null. */
export function standingOf(finding: Finding): string | null {
  if (isFiltered(finding)) return `filtered: ${oneLine(finding.reason)}`;
  if (finding.state === 'fixed') return 'fixed';
  if (finding.state === 'dismissed')
    return finding.dismissal ? `dismissed: ${oneLine(finding.dismissal)}` : 'dismissed';
  const { challenge } = finding;
  if (challenge?.outcome === 'refuted') {
    const still = finding.blocking ? ', but blocks until a person dismisses it' : '';
    return `refuted by ${oneLine(challenge.by)}${still}: ${oneLine(challenge.reason)}`;
  }
  if (finding.state !== 'open') return finding.state;
  if (finding.blocking || !isAtLeast(finding.severity, 'P1')) return null;
  if (!finding.anchored) return 'not blocking: outside the changed lines';
  return finding.confidence === null ? 'not blocking' : `not blocking (confidence ${finding.confidence})`;
}

/** What the fix loop made of a finding that still blocks. */
export function fixHistoryNote(finding: Finding, fix: FixResult | null): string | null {
  if (!finding.blocking || !fix?.attempts.length) return null;
  const { attempts, status } = fix;
  const tries = attempts.filter((attempt) => attempt.findings.includes(finding.id)).length;
  if (tries > 0 && status === 'saved' && attempts.at(-1)?.result === PASSED_REREVIEW) return 'fixed in the saved patch';
  return tries > 0 ? `still open after ${plural(tries, 'fix attempt')}` : 'raised after the last fix attempt';
}

/** The one thing to say of where a finding stands, if anything. */
export function statusOf(finding: Finding, fix: FixResult | null): string | null {
  return standingOf(finding) ?? fixHistoryNote(finding, fix);
}

/** "+40 two reviewers agree", one for each part of the score. */
export function scoreReasons(finding: Finding): string[] {
  return finding.scoreParts.map(
    ({ points, reason }) => `${points < 0 ? '−' : '+'}${Math.abs(points)} ${oneLine(reason)}`,
  );
}

/** The result of a challenge that left the finding standing. */
export function challengeNote({ challenge }: Finding): string | null {
  if (!challenge || challenge.outcome === 'refuted') return null;
  return `Challenged by ${oneLine(challenge.by)}, ${challenge.outcome}: ${oneLine(challenge.reason)}`;
}

/** "Raised by codex", "security", "CWE-89", "confidence 0.9". */
export function findingFacts(finding: Finding): string[] {
  return [
    `Raised by ${raisedBy(finding)}`,
    disagreesOnSeverity(finding) ? 'severity disputed' : '',
    oneLine(finding.category),
    oneLine(finding.cwe ?? ''),
    finding.confidence === null ? '' : `confidence ${finding.confidence}`,
  ].filter(Boolean);
}

/** `view` is those of the reviewed files that were not shown as their whole diff. */
export type FileGroup = FileResult['status'] | 'view';

export function filesIn(report: Report, group: FileGroup): FileResult[] {
  return report.files.filter(({ status, readAs }) => status === group || readAs === group);
}

/** The group's paths, each with its reason. */
export function filesWith(report: Report, group: FileGroup): string[] {
  return filesIn(report, group).map(({ path, reason }) => pathText(path) + (reason ? ` (${oneLine(reason)})` : ''));
}
