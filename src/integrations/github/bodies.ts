import type { Finding } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { clip, oneLine, plural, printable } from '../../core/text.js';
import { shortId } from '../../git/commits.js';
import { excusedList } from '../../report/excuses.js';
import { changeFacts, headline, isUnresolved, reasonOf } from '../../report/facts.js';
import { filesWith, findingFacts, placeOf, standingOf } from '../../report/labels.js';
import { codeBlock, markdownText } from '../../report/markdown-text.js';
import { proofNote, proofTexts } from '../../report/proof.js';
import type { Placed } from './placement.js';
import { mark } from './pull.js';

/** GitHub refuses a longer body. */
export const BODY_LIMIT = 65_536;
/** Escaping can make a character nine, and a few such texts have to fit in one body. */
const TEXT_LIMIT = 1500;
const BLOCKING_TITLE_LIMIT = 1000;
/** Longer code is left out, since a suggestion that is cut would be wrong. */
const CODE_LIMIT = 8000;

const prose = (text: string): string => markdownText(clip(printable(text), TEXT_LIMIT));
const paragraphs = (blocks: readonly string[]): string => blocks.filter(Boolean).join('\n\n');

function findingTitle(finding: Finding): string {
  const standing = finding.blocking ? 'blocking' : standingOf(finding);
  const title = markdownText(oneLine(finding.title, finding.blocking ? BLOCKING_TITLE_LIMIT : 200));
  return `**${finding.severity} · ${title}**${standing ? ` (${markdownText(clip(standing, 200))})` : ''}`;
}

/** One click commits a suggestion, so it must be the reviewer's exact text, for exactly these lines, with no mask in it. */
function replacementBlock({ replacement, side }: Finding, whole: boolean): string {
  if (!replacement || printable(replacement).length > CODE_LIMIT) return '';
  const isExact = printable(replacement) === replacement.replaceAll('\r\n', '\n') && !replacement.includes('[MASKED');
  return codeBlock(replacement, whole && side === 'new' && isExact ? 'suggestion' : '');
}

function explanation(finding: Finding, whole: boolean): string[] {
  return [
    prose(finding.detail),
    finding.suggestion ? `**Fix:** ${prose(finding.suggestion)}` : '',
    replacementBlock(finding, whole),
    finding.proof ? prose(proofNote(finding) ?? '') : '',
    ...proofTexts(finding).map((text, _, all) => codeBlock(clip(printable(text), Math.floor(CODE_LIMIT / all.length)))),
    `<sub>${markdownText(clip([...findingFacts(finding), `id ${finding.id}`].join(' · '), 300))}</sub>`,
  ];
}

export function commentBody({ finding, whole }: Placed): string {
  return paragraphs([mark('finding', finding.id), findingTitle(finding), ...explanation(finding, whole)]);
}

/** For a comment that has replies, and so cannot be deleted. Its suggestion must no longer be on offer. */
export function supersededBody(body: string): string {
  const [, title = ''] = body.split(/\r?\n\r?\n/);
  return paragraphs([mark('finding'), title, 'Superseded: the summary of this review has what stands now.']);
}

function listed(label: string, items: readonly string[]): string {
  return items.length > 0 ? `**${label}:** ${markdownText(oneLine(items.join('; '), 600))}` : '';
}

/** `unread` are the pull request's files that the run did not cover. Findings that are not `inline` stand here in full. */
export function summaryBody(report: Report, inline: readonly Placed[], unread: readonly string[]): string {
  const opening = paragraphs([
    mark('summary'),
    `## reviewgate: ${headline(report)}${unread.length > 0 ? ', on part of the change' : ''}`,
    markdownText(
      clip(
        [`commit ${shortId(report.target.commit ?? '')}`, ...changeFacts(report, 'public').slice(1)].join(' · '),
        300,
      ),
    ),
    listed('Reason', [reasonOf(report) ?? []].flat()),
    markdownText(clip(printable(report.summary), 2 * TEXT_LIMIT)),
  ]);
  const closing = paragraphs([
    listed('Not reviewed', [...filesWith(report, 'failed'), ...unread]),
    listed('Not checked', report.notChecked),
    listed('Excused', excusedList(report)),
    listed('Read in part', filesWith(report, 'view')),
    listed('Skipped', filesWith(report, 'skipped')),
  ]);
  const findings = report.findings.filter(isUnresolved).map((finding) => {
    const head = [findingTitle(finding), markdownText(clip(placeOf(finding), 300))].filter(Boolean).join(' · ');
    const isInline = inline.some((placed) => placed.finding === finding);
    return isInline ? `${head} · see the comment there` : paragraphs([head, ...explanation(finding, false)]);
  });
  let room = BODY_LIMIT - opening.length - closing.length - 200;
  const shown = findings.filter((text) => {
    room -= text.length + 2;
    return room >= 0;
  });
  const left = findings.length - shown.length;
  const rest = left > 0 ? `${plural(left, 'more finding')} did not fit here: \`reviewgate show\` has them all.` : '';
  return paragraphs([opening, ...shown, rest, closing]);
}
