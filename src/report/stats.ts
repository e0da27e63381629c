import { oneLine, plural } from '../core/text.js';
import { dollars, duration, usageFacts } from './facts.js';
import type { View } from './render.js';
import { columns, paint, type Style, spaced, usableWidth } from './terminal/layout.js';
import type { Stats } from './totals.js';

const MAX_CATEGORIES = 8;

type Bar = [label: string, count: number, style: Style];

function titled(title: string, rows: readonly string[][], view: View): string[] {
  return [paint(view.color, title, 'bold'), ...columns(rows).map((row) => `  ${row}`)];
}

function chart(title: string, bars: readonly Bar[], view: View): string[] {
  if (bars.length === 0) return [];
  const most = Math.max(1, ...bars.map(([, count]) => count));
  const room = Math.min(30, Math.max(5, usableWidth(view) - 36));
  const rows = bars.map(([label, count, style]) => [
    oneLine(label, 24),
    String(count).padStart(String(most).length),
    paint(view.color, '█'.repeat(Math.ceil((count / most) * room)), style),
  ]);
  return titled(title, rows, view);
}

function reviewerTable({ reviewers }: Stats, view: View): string[] {
  if (reviewers.length === 0) return [];
  const head = ['', 'runs', 'failed', 'raised', 'fixed', 'dismissed', 'refuted', 'time', 'cost'];
  const rows = reviewers.map(({ name, runs, failures, raised, fixed, dismissed, refuted, ms, usage }) => [
    oneLine(name, 24),
    ...[runs, failures, raised, fixed, dismissed, refuted].map(String),
    duration(ms),
    usage.costUsd === null ? '·' : dollars(usage.costUsd),
  ]);
  return titled('Reviewers and their findings', [head.map((cell) => paint(view.color, cell, 'dim')), ...rows], view);
}

/** Ends in a newline. */
export function renderStats(stats: Stats, view: View): string {
  if (stats.runs === 0) return 'No runs yet.\n';
  const { verdicts, time } = stats;
  const overview = [
    `${plural(stats.runs, 'run')} since ${oneLine(stats.since?.slice(0, 10) ?? '')}`,
    plural(stats.cacheHits, 'cache hit'),
    plural(stats.bypasses, 'bypass', 'bypasses'),
  ];
  const typical = time.medianMs === null ? '' : `, ${duration(time.medianMs)} for a median review`;
  const usage = usageFacts(stats.usage).join(' · ');
  const outcomes: Bar[] = [
    ['APPROVE', verdicts.APPROVE, 'green'],
    ['CONCERNS', verdicts.CONCERNS, 'yellow'],
    ['BLOCK', verdicts.BLOCK, 'red'],
    ['not reviewed', verdicts.notReviewed, 'dim'],
    ['no verdict due', verdicts.noVerdict, 'dim'],
    ['bypassed', stats.bypasses, 'dim'],
  ];
  const categories = stats.categories.slice(0, MAX_CATEGORIES).map((each): Bar => [each.category, each.count, 'cyan']);
  const lines = spaced([
    [
      overview.join(' · '),
      `Time: ${duration(time.totalMs)} in all${typical}`,
      `Usage: ${usage ? `${usage}, where the model reported it` : 'no model reported any'}`,
    ],
    chart('Verdicts', outcomes, view),
    chart('Recurring categories', categories, view),
    reviewerTable(stats, view),
  ]);
  return `${lines.join('\n')}\n`;
}
