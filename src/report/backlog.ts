import { oneLine, plural } from '../core/text.js';
import type { ListedItem } from '../store/backlog.js';
import type { BacklogItem } from '../store/shapes.js';
import { placeOf } from './labels.js';
import { codeBlock, markdownText } from './markdown-text.js';

const MARKS = { open: '', gone: ' (its code is gone)', fixed: ' (fixed)' };

export function backlogText(items: readonly ListedItem[]): string {
  if (items.length === 0) return 'The backlog is empty. `reviewgate defer <id>` adds to it.';
  const lines = items.flatMap((item) => [
    `${item.id}  ${item.priority}  ${placeOf(item.finding)}  ${oneLine(item.finding.title)}${MARKS[item.status]}`,
    ...(item.status === 'open' ? [`        Plan: ${oneLine(item.plan, 200)}`] : []),
  ]);
  const open = items.filter(({ status }) => status === 'open').length;
  return [...lines, '', `${plural(open, 'open item')}${open > 0 ? ' · Fix them: reviewgate backlog --fix' : ''}`].join(
    '\n',
  );
}

/** The body of one item, as a tracker's issue would hold it. */
export function backlogItemMarkdown(item: BacklogItem): string {
  const { detail, evidence } = item.finding;
  return [
    `**Priority:** ${item.priority} · **Place:** ${markdownText(placeOf(item.finding))} · **Id:** ${item.id} · **Labels:** ${item.labels.map((label) => `\`${label}\``).join(', ')}`,
    markdownText(detail),
    evidence ? codeBlock(evidence) : '',
    `**Plan:** ${markdownText(item.plan)}`,
    '**Acceptance criteria**',
    item.acceptance.map((criterion) => `- [ ] ${markdownText(oneLine(criterion))}`).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function backlogMarkdown(items: readonly ListedItem[]): string {
  const sections = items.map(
    (item) => `## ${markdownText(oneLine(item.finding.title))}${MARKS[item.status]}\n\n${backlogItemMarkdown(item)}`,
  );
  return ['# Review backlog', ...sections].join('\n\n');
}
