import { groupBy, sum, tally } from '../core/collections.js';
import type { Finding, Verdict } from '../core/finding.js';
import { totalUsage, type Usage } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';
import { shortId } from '../git/commits.js';
import { duration, usageFacts } from './facts.js';
import type { View } from './render.js';
import { columns, paint, spaced, usableWidth } from './terminal/layout.js';

export interface CaseEntry {
  commit: string;
  subject: string;
  /** Only a regression has them. */
  fixes?: string[];
}

export interface CaseOutcome {
  /** Null if the review failed. */
  stopped: boolean | null;
  stoppedBy: 'model' | 'check' | null;
  /** For a regression that a model stopped: a blocking finding lies where a fix went. */
  atFix: boolean | null;
  failure: string | null;
  verdict: Verdict | null;
  reviewers: string[];
  findings: Finding[];
}

export interface Spent {
  calls: number;
  /** How many of the calls were challenges. */
  challenges: number;
  /** Estimated from the prompts' size; `usage` is what the models reported. */
  promptTokens: number;
  usage: Usage;
  ms: number;
}

/** What is still to do. `known` cases need no call. */
export interface Cost {
  cases: number;
  known: number;
  calls: number;
  tokens: number;
}

type Cases<T> = Record<'regressions' | 'controls', (CaseEntry & T)[]>;
type Result = CaseEntry & CaseOutcome & Spent;

export interface EvalPlan extends Cases<{ due: Pick<Cost, 'calls' | 'tokens'>; failure: string | null }> {
  cost: Cost;
  notices: string[];
}

export interface Evaluation extends Cases<Result> {
  summary: ReturnType<typeof summarize>;
  notices: string[];
}

interface Rate {
  count: number;
  of: number;
  /** Wilson's, at 95%. Null with nothing to count. */
  interval: [low: number, high: number] | null;
}

const Z = 1.96;

export function rate(count: number, of: number): Rate {
  if (of === 0) return { count, of, interval: null };
  const spread = Z * Math.sqrt((count * (of - count)) / of + Z ** 2 / 4);
  const bound = (sign: number): number =>
    Math.round((1000 * (count + Z ** 2 / 2 + sign * spread)) / (of + Z ** 2)) / 1000;
  return { count, of, interval: [Math.max(0, bound(-1)), bound(1)] };
}

/** A failed review is neither a stop nor a miss, so no rate counts it. */
function stops(results: Result[]) {
  const finished = results.filter(({ failure }) => failure === null);
  return {
    stopped: rate(finished.filter(({ stopped }) => stopped).length, finished.length),
    byChecks: finished.filter(({ stoppedBy }) => stoppedBy === 'check').length,
    failed: results.length - finished.length,
  };
}

export function summarize({ regressions, controls }: Cases<Result>) {
  const all = [...regressions, ...controls];
  const total = (key: Exclude<keyof Spent, 'usage'>): number => sum(all.map((result) => result[key]));
  const caught = stops(regressions);
  return {
    regressions: { ...caught, atFix: rate(regressions.filter(({ atFix }) => atFix).length, caught.stopped.of) },
    controls: stops(controls),
    calls: total('calls'),
    challenges: total('challenges'),
    promptTokens: total('promptTokens'),
    usage: totalUsage(all.map(({ usage }) => usage)),
    ms: total('ms'),
  };
}

const aboutTokens = (tokens: number): string => `about ${tokens.toLocaleString('en')} tokens of prompts`;

export function describeCost({ cases, known, calls, tokens }: Cost): string {
  const what = `${plural(cases, 'commit')} to review${known > 0 ? ` (${known} more already known)` : ''}`;
  if (cases === 0) return what;
  return `${what}: ${plural(calls, 'call')} and ${aboutTokens(tokens)}, plus any challenges, proofs and what the reviewer reads`;
}

function caseTables<T>(cases: Cases<T>, view: View, note: (entry: CaseEntry & T) => string): string[][] {
  const table = (title: string, entries: (CaseEntry & T)[]): string[] => {
    const room = Math.max(20, usableWidth(view) - 14 - Math.max(0, ...entries.map((entry) => note(entry).length)));
    const rows = entries.map((entry) => [shortId(entry.commit), note(entry), oneLine(entry.subject, room)]);
    return rows.length > 0 ? [paint(view.color, title, 'bold'), ...columns(rows).map((row) => `  ${row}`)] : [];
  };
  return [table('Regressions', cases.regressions), table('Ordinary commits', cases.controls)];
}

function failureLines({ regressions, controls }: Cases<{ failure: string | null }>): string[] {
  const failed = [...regressions, ...controls].filter(({ failure }) => failure !== null);
  return [...groupBy(failed, ({ failure }) => oneLine(failure?.replaceAll('\n', ' · ') ?? '', 400))].map(
    ([why, entries]) => `Failed: ${entries.map(({ commit }) => shortId(commit)).join(', ')}: ${why}`,
  );
}

function page(blocks: string[][], notices: string[]): string {
  return `${spaced([...blocks, notices.map((notice) => oneLine(notice))]).join('\n')}\n`;
}

export function renderEvalPlan(plan: EvalPlan, view: View): string {
  const tables = caseTables(plan, view, ({ fixes: [first, ...more] = [], due }) =>
    first ? `fixed by ${shortId(first)}${more.length > 0 ? ` +${more.length}` : ''}` : plural(due.calls, 'call'),
  );
  return page([...tables, failureLines(plan), [`${describeCost(plan.cost)}.`, 'Nothing was sent.']], plan.notices);
}

function outcomeText({ stopped, stoppedBy, atFix, fixes }: Result): string {
  if (stopped === null) return 'failed';
  if (!stopped) return fixes ? 'missed' : 'passed';
  if (stoppedBy === 'check') return 'stopped by a check';
  return fixes ? `stopped ${atFix ? 'at the fix' : 'elsewhere'}` : 'stopped';
}

function rateRow(label: string, { count, of, interval }: Rate): string[] {
  const percent = (share: number): number => Math.round(share * 100);
  const share = interval ? `${percent(count / of)}% (${interval.map(percent).join(' to ')}%)` : '';
  return [label, `${count} of ${of}`, share];
}

export function renderEval(evaluation: Evaluation, view: View): string {
  const { regressions, controls, calls, challenges, promptTokens, usage, ms } = evaluation.summary;
  const rowsFor = (kind: string, { stopped, byChecks }: typeof controls): string[][] => [
    rateRow(`${kind} stopped`, stopped),
    ...(byChecks > 0 ? [['  by a local check', String(byChecks), '']] : []),
  ];
  const rates = columns([
    ...rowsFor('Regressions', regressions),
    rateRow('  where the fix went', regressions.atFix),
    ...rowsFor('Ordinary commits', controls),
  ]);
  const failed = regressions.failed + controls.failed;
  const leftOut = `${plural(failed, 'review')} failed (${plural(regressions.failed, 'regression')}, ${controls.failed} ordinary), which no rate counts. Run this again to retry.`;
  const readers = tally([...evaluation.regressions, ...evaluation.controls].flatMap(({ reviewers }) => reviewers));
  const spent = [
    `${plural(calls, 'call')} (${plural(challenges, 'challenge')})`,
    aboutTokens(promptTokens),
    ...usageFacts(usage),
    `${duration(ms)} in calls`,
  ];
  return page(
    [
      ...caseTables(evaluation, view, outcomeText),
      failureLines(evaluation),
      [...rates, ...(failed > 0 ? [paint(view.color, leftOut, 'yellow')] : [])],
      [
        ...[...readers].map(([name, count]) => `${oneLine(name, 40)} read ${plural(count, 'commit')}.`),
        spent.join(' · '),
        'In brackets: 95% intervals. Ordinary commits are not known to be free of bugs.',
      ],
    ],
    evaluation.notices,
  );
}
