import { isDeepStrictEqual } from 'node:util';
import type { Report } from '../../core/report.js';
import { clip, oneLine } from '../../core/text.js';
import { excusedCount } from '../excuses.js';
import {
  agreementTable,
  alternativeTexts,
  auditFacts,
  changeFacts,
  fixHeadline,
  headline,
  headlineFacts,
  OWN_FAMILY_NOTE,
  reasonOf,
} from '../facts.js';
import { type FileGroup, filesIn, filesWith, pathText, placeOf, stillOpen } from '../labels.js';
import type { View } from '../render.js';
import { ALL, columns, fitList, message, OUTCOME_STYLE, paint, paragraph, spaced, usableWidth } from './layout.js';

const MOST_REMAINING = 3;

export function headingFacts(report: Report, view: View): string[] {
  return ['reviewgate', ...changeFacts(report, view.audience)];
}

/** The verdict, and its reason where it has one. `facts` goes on the same line when there is no heading. */
export function verdictLines(report: Report, view: View, facts: readonly string[] = []): string[] {
  const outcome = headline(report);
  const word = paint(view.color, outcome, OUTCOME_STYLE[outcome], 'bold');
  const reason = reasonOf(report);
  return [
    [word, ...facts, ...headlineFacts(report)].join(' · '),
    ...(reason ? message(`Reason: ${view.full ? reason : clip(reason, 600)}`) : []),
  ];
}

/** Files with their reasons, in `room` columns. A reason that all of them share is given once. */
function fileList(report: Report, group: FileGroup, room: number): string {
  const files = filesIn(report, group);
  const reason = files[0]?.reason;
  if (!reason || files.length === 1 || files.some((file) => file.reason !== reason))
    return fitList(filesWith(report, group), room);
  const shared = ` (${oneLine(reason, 80)})`;
  const paths = files.map(({ path }) => pathText(path));
  return fitList(paths, room - shared.length) + shared;
}

/** What the verdict does not cover: one line, and one each for failed files, views and what is excused. */
export function gapLines(report: Report, view: View): string[] {
  const width = usableWidth(view);
  const notChecked = report.notChecked.map((item) => oneLine(item));
  const failed = fileList(report, 'failed', 2 * width - 14);
  const skipped = fileList(report, 'skipped', notChecked.length > 0 ? width / 2 : width - 9);
  const views = fileList(report, 'view', width - 14);
  const skippedText = skipped && `Skipped: ${skipped}`;
  const room = width - 'Not checked: '.length - (skippedText ? skippedText.length + 3 : 0);
  const notCheckedText = notChecked.length > 0 && `Not checked: ${fitList(notChecked, Math.max(room, 40), '; ')}`;
  const silent = report.verdict === 'APPROVE' ? 'Not checked: the reviewer listed nothing' : '';
  return [
    failed && paint(view.color, `Not reviewed: ${failed}`, 'red'),
    paint(view.color, [notCheckedText, skippedText].filter(Boolean).join(' · ') || silent, 'dim'),
    views && paint(view.color, `Read in part: ${views}`, 'dim'),
    report.excused?.length ? paint(view.color, `Excused: ${excusedCount(report)}`, 'dim') : '',
  ].filter(Boolean);
}

/** Failed reviewers, each with its code, its own reason and the way to mend it; then the notices. */
export function warningLines(report: Report, view: View): string[] {
  const failures = report.reviewers.flatMap(({ name, error }) => {
    const alike = report.reviewers.filter((other) => isDeepStrictEqual(other.error, error)).map((other) => other.name);
    if (!error || alike[0] !== name) return [];
    const reason = view.full ? error.message : oneLine(error.message, 400);
    const said = message(`${oneLine(alike.join(', '))} failed: ${error.code}: ${reason}`);
    const hint = error.hint ? message(error.hint) : [];
    return [...said.map((line) => paint(view.color, line, 'red')), ...hint.map((line) => `  ${line}`)];
  });
  const notices = report.notices.flatMap((notice) => message(`Note: ${notice}`));
  return [...failures, ...notices.map((line) => paint(view.color, line, 'yellow'))];
}

export function fixLines({ fix }: Report, view: View): string[] {
  if (!fix) return [];
  const width = usableWidth(view);
  const attempts = fix.attempts.flatMap(({ cycle, files, summary, result }) => {
    const changed = files.length > 0 ? `changed ${fitList(files.map(pathText), view.full ? ALL : 40)}` : 'no change';
    const said = paragraph(summary, width, 4, view.full ? ALL : 1);
    return [
      ...paragraph(`Cycle ${cycle}: ${changed} → ${oneLine(result)}`, width, 2, view.full ? ALL : 2),
      ...said.map((row) => paint(view.color, row, 'dim')),
    ];
  });
  const remaining = fix.remaining ?? [];
  const listed = view.full ? remaining : remaining.slice(0, MOST_REMAINING);
  const open = listed.flatMap((finding) => {
    const titleRows = paragraph(stillOpen({ ...finding, detail: '' }), width, 2).length;
    return paragraph(stillOpen(finding), width, 2, view.full ? ALL : titleRows + 1);
  });
  if (listed.length < remaining.length) open.push(`  and ${remaining.length - listed.length} more`);
  return [
    paint(view.color, fixHeadline(fix), fix.status === 'applied' ? 'green' : 'yellow'),
    ...attempts,
    ...open,
    ...(fix.checkedByOwnFamily ? [paint(view.color, OWN_FAMILY_NOTE, 'yellow')] : []),
  ];
}

/** A heading and its bullets; nothing when there are none. */
export function bulletLines(title: string, items: readonly string[], view: View): string[] {
  if (items.length === 0) return [];
  const bullet = (item: string): string[] =>
    paragraph(item, usableWidth(view)).map((row, index) => (index === 0 ? `  - ${row.slice(4)}` : row));
  return [paint(view.color, title, 'bold'), ...items.flatMap(bullet)];
}

/** A short report leaves the summary out, unless it answers the author's questions. */
export function answerLines({ questions = [], summary }: Report, view: View): string[] {
  return bulletLines('Answer', questions.length > 0 && summary ? [summary] : [], view);
}

export function adviceLines(report: Report, view: View): string[] {
  const alternatives = alternativeTexts(report);
  return spaced([bulletLines('Strengths', report.strengths, view), bulletLines('Alternatives', alternatives, view)]);
}

/** Which model found what, for the worst `maxRows` findings; the totals count them all. */
export function matrixLines(report: Report, view: View, maxRows: number): string[] {
  const agreement = agreementTable(report);
  if (!agreement || (agreement.models.length < 2 && !report.audit)) return [];
  const { models, rows, totals } = agreement;
  const table = columns([
    ['', ...models.map((model) => oneLine(model, 24))],
    ...rows
      .slice(0, maxRows)
      .map(({ finding, severities }) => [
        `${oneLine(finding.id)} ${clip(placeOf(finding), 40)}`,
        ...severities.map((severity) => severity ?? '·'),
      ]),
    ...(rows.length > maxRows ? [[`… ${rows.length - maxRows} more`]] : []),
    ['found', ...totals.map(({ found }) => String(found))],
    ['found alone', ...totals.map(({ alone }) => String(alone))],
  ]);
  return [paint(view.color, 'Which model found what', 'bold'), ...table.map((row) => `  ${row}`)];
}

export function auditLines(report: Report, view: View): string[] {
  if (!report.audit) return [];
  const commitMessage = paragraph(report.audit.fixed?.commitMessage ?? '', usableWidth(view));
  return [
    `Audit: ${auditFacts(report).join(' · ')}`,
    ...(commitMessage.length > 0 ? ['Commit message:', ...commitMessage] : []),
  ];
}

export function nextLines(report: Report): string[] {
  return report.next.flatMap(message);
}
