import type { DiffLine, FileDiff } from '../../core/change.js';
import { groupBy, sum } from '../../core/collections.js';
import type { Finding } from '../../core/finding.js';
import type { FileResult, Report } from '../../core/report.js';
import { clip, plural } from '../../core/text.js';
import { pathText } from '../labels.js';
import { findingCard } from './finding-card.js';
import { type Content, html, type Markup } from './markup.js';

/** A browser slows down past this many lines of diff. Files with findings get them first. */
const MAX_PAGE_LINES = 20_000;
const MAX_LINE_LENGTH = 2000;
/** A change this small has every file unfolded. */
const SMALL_CHANGE_LINES = 300;

const LINE_CLASS = { '+': 'added', '-': 'removed', ' ': 'context' } as const;

const lineCount = (diff: FileDiff): number => sum(diff.hunks.map((hunk) => hunk.lines.length));

/** The diff's lines that a finding cites; none if it was raised on another state of the file, as around a fix. */
function citedLines(finding: Finding, lines: readonly DiffLine[]): DiffLine[] {
  const { line: first } = finding;
  if (first === null || finding.state === 'fixed') return [];
  const numberOf = (line: DiffLine): number => (finding.side === 'old' ? line.oldLine : line.newLine) ?? 0;
  const last = Math.max(first, finding.endLine ?? first);
  const cited = lines.filter((line) => numberOf(line) >= Math.max(1, first) && numberOf(line) <= last);
  const start = (text: string): string => text.trim().slice(0, 40);
  const differs = finding.excerpt.some(
    (quoted) =>
      quoted.cited && cited.some((line) => numberOf(line) === quoted.line && start(line.text) !== start(quoted.text)),
  );
  return differs ? [] : cited;
}

function diffWithFindings(diff: FileDiff, findings: readonly Finding[], report: Report): Content {
  const lines = diff.hunks.flatMap((hunk) => hunk.lines);
  const cited = new Map(findings.map((finding) => [finding, citedLines(finding, lines)]));
  const marked = new Set([...cited.values()].flat());
  const endingAt = groupBy(findings, (finding) => cited.get(finding)?.at(-1));
  const cardsAfter = (line?: DiffLine) => endingAt.get(line)?.map((finding) => findingCard(finding, report, !!line));
  const row = (line: DiffLine): Markup =>
    html`<div class="line ${LINE_CLASS[line.kind]}${marked.has(line) && ' cited'}"><i>${line.oldLine}</i><i>${line.newLine}</i><code>${clip(line.text, MAX_LINE_LENGTH)}</code></div>${cardsAfter(line)}`;
  const hunks = diff.hunks.map(
    (hunk) =>
      html`<div class="line hunk"><code>@@ −${hunk.oldStart} +${hunk.newStart} @@</code></div>${hunk.lines.map(row)}`,
  );
  return [html`<div class="code">${hunks}</div>`, cardsAfter()];
}

function fileHeading(path: string | null, diff?: FileDiff, result?: FileResult): Markup {
  const renamed = diff && diff.oldPath !== diff.path && `${pathText(diff.oldPath)} → `;
  const notes = [
    diff && diff.status !== 'modified' && diff.status,
    diff && diff.content !== 'text' && diff.content,
    result && result.status !== 'reviewed' && `${result.status}${result.reason ? `: ${result.reason}` : ''}`,
  ];
  return html`<h3>${renamed}${path === null ? 'The change as a whole' : pathText(path)}</h3>
<span class="muted">${notes.filter(Boolean).join(' · ')}</span>
${diff && html`<span class="stat"><ins>+${diff.added}</ins> <del>−${diff.removed}</del></span>`}`;
}

/** Each file's diff with its findings under the lines that they cite, the worst file first. */
export function fileSections(report: Report, diffs: readonly FileDiff[]): Markup[] {
  const diffByPath = new Map<string | null, FileDiff>(diffs.map((diff) => [diff.path, diff]));
  const resultByPath = new Map<string | null, FileResult>(report.files.map((file) => [file.path, file]));
  const findingsByPath = groupBy(report.findings, ({ file }) => file);
  const small = sum(diffs.map(lineCount)) <= SMALL_CHANGE_LINES;
  let room = MAX_PAGE_LINES;
  return [...new Set([...findingsByPath.keys(), ...diffByPath.keys()])].map((path) => {
    const [diff, result, findings = []] = [diffByPath.get(path), resultByPath.get(path), findingsByPath.get(path)];
    const size = diff ? lineCount(diff) : 0;
    const fits = size <= room;
    if (fits) room -= size;
    const body =
      diff && fits
        ? diffWithFindings(diff, findings, report)
        : [
            diff && html`<p class="omitted">${plural(size, 'line')} of diff left out, to keep this page quick.</p>`,
            findings.map((finding) => findingCard(finding, report, false)),
          ];
    const open = findings.length > 0 || (small && result?.status !== 'skipped');
    return html`<details class="panel file"${open && ' open'}><summary>${fileHeading(path, diff, result)}</summary>${body}</details>\n`;
  });
}
