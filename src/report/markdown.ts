import { groupBy } from '../core/collections.js';
import { blockingFindings, type Finding } from '../core/finding.js';
import type { FixResult, Report } from '../core/report.js';
import { oneLine } from '../core/text.js';
import { excusedCount, excusedList } from './excuses.js';
import {
  agreementTable,
  auditFacts,
  changeFacts,
  describeReviewer,
  fixHeadline,
  headline,
  headlineFacts,
  isUnresolved,
  OWN_FAMILY_NOTE,
  reasonOf,
  reviewerFailures,
} from './facts.js';
import {
  challengeNote,
  filesWith,
  findingFacts,
  isFailedCommand,
  lineText,
  pathText,
  placeOf,
  raisedBy,
  standingOf,
  statusOf,
  stillOpen,
} from './labels.js';
import { codeBlock, markdownText } from './markdown-text.js';
import { proofNote, proofTexts } from './proof.js';
import type { View } from './render.js';
import { SCORECARD_RULE, scoreAreas } from './scorecard.js';

/** A viewer that knows no front matter reads it as Markdown, so its strings hold no markup either. */
function yamlString(text: string): string {
  const code = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${text.replace(/[^a-z\d .,+/()-]|\.(?<=www\.)/gi, code)}"`;
}

function frontMatter(report: Report): string {
  const fields = {
    id: yamlString(report.id),
    verdict: report.verdict,
    complete: report.complete,
    cached: report.cached,
    date: /^[\dTZ:.+-]+$/.test(report.startedAt) ? `"${report.startedAt}"` : yamlString(report.startedAt),
    target: yamlString(report.target.label),
    base: yamlString(report.target.base),
    head: yamlString(report.target.head),
    author: yamlString(report.author),
    reviewers: `[${report.reviewers.map(({ name }) => yamlString(name)).join(', ')}]`,
    cycles: report.cycles,
    findings: report.findings.filter(isUnresolved).length,
    blocking: blockingFindings(report).length,
  };
  return ['---', ...Object.entries(fields).map(([key, value]) => `${key}: ${value}`), '---'].join('\n');
}

// Each of these takes plain text, and gives nothing when there is nothing to show.
const facts = (items: readonly string[]): string => markdownText(items.filter(Boolean).join(' · '));
const bullets = (items: readonly string[]): string => items.map((item) => `- ${markdownText(item)}`).join('\n');
const labelled = (label: string, text: string | null): string => (text ? `**${label}:** ${markdownText(text)}` : '');

function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const row = (cells: readonly string[]): string => `| ${cells.map(markdownText).join(' | ')} |`;
  return [row(head), `|${' --- |'.repeat(head.length)}`, ...rows.map(row)].join('\n');
}

function section(title: string, ...blocks: string[]): string[] {
  return blocks.some(Boolean) ? [`## ${title}`, ...blocks] : [];
}

function findingBlocks(finding: Finding, report: Report): string[] {
  const code = finding.excerpt.map(({ line, text, cited }) => `${cited ? '▸' : ' '} ${line} │ ${text}`).join('\n');
  const quote = code || finding.evidence;
  const weight = finding.blocking ? 'blocking' : '';
  return [
    `#### ${facts([finding.severity, oneLine(finding.title)])}`,
    facts([weight, lineText(finding), ...findingFacts(finding), `score ${finding.score}`, `id ${finding.id}`]),
    labelled('Status', statusOf(finding, report.fix)),
    quote ? codeBlock(quote) : '',
    isFailedCommand(finding) ? codeBlock(finding.detail) : markdownText(finding.detail),
    labelled('Fix', finding.suggestion),
    finding.replacement ? codeBlock(finding.replacement) : '',
    labelled('Proof', proofNote(finding)),
    ...proofTexts(finding).map((text) => codeBlock(text)),
    markdownText(challengeNote(finding) ?? ''),
  ];
}

function openFindings(report: Report): string[] {
  return [...groupBy(report.findings.filter(isUnresolved), ({ file }) => file)].flatMap(([file, findings]) => [
    `### ${file === null ? 'The change as a whole' : markdownText(pathText(file))}`,
    ...findings.flatMap((finding) => findingBlocks(finding, report)),
  ]);
}

function closedFindings(report: Report): string {
  const rows = [...report.findings.filter((finding) => !isUnresolved(finding)), ...report.filtered].map((finding) => [
    finding.severity,
    placeOf(finding),
    `${finding.title} (${finding.id})`,
    raisedBy(finding),
    standingOf(finding) ?? '',
  ]);
  return table(['Severity', 'Where', 'Finding', 'Raised by', 'Status'], rows);
}

function scorecard(report: Report): string[] {
  const rows = scoreAreas(report).map(({ area, score, counts }) => [
    area,
    typeof score === 'number' ? `${score}/10` : score,
    counts,
  ]);
  return rows.length > 0 ? [table(['Area', 'Score', 'Open findings'], rows), SCORECARD_RULE] : [];
}

function matrix(report: Report): string {
  const agreement = agreementTable(report);
  if (!agreement || (agreement.models.length < 2 && !report.audit)) return '';
  const { models, rows, totals } = agreement;
  return table(
    ['Finding', ...models],
    [
      ...rows.map(({ finding, severities }) => [
        `${placeOf(finding)} ${finding.title}`,
        ...severities.map((severity) => severity ?? '·'),
      ]),
      ['Found', ...totals.map(({ found }) => String(found))],
      ['Found alone', ...totals.map(({ alone }) => String(alone))],
    ],
  );
}

function fixBlocks(fix: FixResult): string[] {
  const rows = fix.attempts.map(({ cycle, files, summary, result }) => [
    String(cycle),
    files.map(pathText).join('\n'),
    summary,
    result,
  ]);
  return [
    markdownText(fixHeadline(fix)),
    fix.checkedByOwnFamily ? OWN_FAMILY_NOTE : '',
    table(['Cycle', 'Changed', 'Tried', 'Result'], rows),
    ...(fix.remaining ?? []).map((finding) => markdownText(stillOpen(finding))),
    fix.patch ? codeBlock(fix.patch, 'diff') : '',
  ];
}

export function renderMarkdown(report: Report, { audience }: View): string {
  const commitMessage = report.audit?.fixed?.commitMessage;
  const alternatives = report.alternatives.map(({ approach, tradeoffs }) => [approach, tradeoffs]);
  const blocks = [
    frontMatter(report),
    `# reviewgate: ${headline(report)}`,
    facts([...changeFacts(report, audience), ...headlineFacts(report)]),
    labelled('Reason', reasonOf(report)),
    markdownText(report.summary),
    labelled('Audit', auditFacts(report).join(' · ')),
    ...section('Notices', bullets([...reviewerFailures(report), ...report.notices])),
    ...section('Scorecard', ...scorecard(report)),
    ...section('Findings', ...openFindings(report)),
    ...section('Fixed or set aside', closedFindings(report)),
    ...section('Which model found what', matrix(report)),
    ...section('Strengths', bullets(report.strengths)),
    ...section('Alternatives', table(['Approach', 'Trade-offs'], alternatives)),
    ...section('Fix', ...(report.fix ? fixBlocks(report.fix) : [])),
    ...section('Commit message', commitMessage ? codeBlock(commitMessage) : ''),
    ...section('Not reviewed', bullets(filesWith(report, 'failed'))),
    ...section('Not checked', bullets(report.notChecked)),
    ...section('Read in part', bullets(filesWith(report, 'view'))),
    ...section('Skipped', bullets(filesWith(report, 'skipped'))),
    ...section('Excused', markdownText(excusedCount(report)), bullets(excusedList(report))),
    ...section('Checked', bullets(report.checked)),
    ...section('Reviewers', bullets(report.reviewers.map(describeReviewer))),
    ...section('Next', report.next.length > 0 ? codeBlock(report.next.join('\n')) : ''),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
