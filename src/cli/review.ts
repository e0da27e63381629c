import { explain, UsageError } from '../core/errors.js';
import type { Trigger } from '../core/report.js';
import { plural, printable } from '../core/text.js';
import { headline, headlineFacts } from '../report/facts.js';
import { renderJson } from '../report/json.js';
import type { Host } from '../review/host.js';
import type { Preview } from '../review/preview.js';
import type { ReviewOptions } from '../review/request.js';
import type { Outcome } from '../workflows/conclude.js';
import type { Job } from '../workflows/gate.js';
import { breakdownReport } from '../workflows/hook.js';
import { withHost } from './host.js';
import { EXIT, exitFor, type Invocation, tell } from './io.js';
import { checkOutputPath, formatOf, type OutputOptions, printReport, writeResult } from './output.js';

/** The review flags as the parser names them. */
export interface ReviewFlags extends Omit<ReviewOptions, 'reviewers' | 'questions' | 'background'> {
  reviewer?: string[];
  question?: string[];
}

export function reviewOptions<T extends ReviewFlags>({
  reviewer,
  question,
  ...rest
}: T): Omit<T, 'reviewer' | 'question'> & ReviewOptions {
  return { ...rest, reviewers: reviewer, questions: question };
}

/** Prints what `review` comes to. A program that asked for a format gets a report even when the review breaks down. */
export async function reportOn(
  invocation: Invocation,
  trigger: Trigger,
  options: OutputOptions,
  review: (host: Host) => Promise<Outcome>,
): Promise<number> {
  checkOutputPath(invocation, options.output);
  const outcome = await withHost(invocation, trigger, review).catch((error: unknown): Outcome => {
    if (error instanceof UsageError || invocation.signal.aborted || formatOf(options) === 'text') throw error;
    tell(`reviewgate: ${explain(error)}`);
    return { report: breakdownReport(trigger, error), result: 'incomplete' };
  });
  await printReport(invocation, outcome.report, options);
  if (options.output !== undefined)
    tell(`reviewgate: ${[headline(outcome.report), ...headlineFacts(outcome.report)].join(' · ')}`);
  return exitFor(outcome);
}

/** `--dry-run`: the prompts on stdout, and what is left out of them on stderr. */
export async function printPreview(
  invocation: Invocation,
  trigger: Trigger,
  options: OutputOptions,
  open: (host: Host) => Promise<Job>,
): Promise<number> {
  checkOutputPath(invocation, options.output);
  const { previewReview } = await import('../review/preview.js');
  const { ctx, request } = await withHost(invocation, trigger, open);
  let preview: Preview;
  try {
    preview = await previewReview(ctx, request);
  } catch (error) {
    if (options.format !== 'json') throw error;
    return reportOn(invocation, trigger, options, () => Promise.reject(error));
  }
  const { packets, skipped, notices } = preview;
  const sections = packets.map(({ reviewer, prompt }, index) => {
    const heading = `packet ${index + 1} of ${packets.length} · ${Buffer.byteLength(prompt)} bytes · to ${reviewer ?? 'nobody: no reviewer is eligible'}`;
    return printable(`===== ${heading} =====\n${prompt}`);
  });
  if (options.format === 'json') writeResult(invocation, renderJson(preview), options.output);
  else if (sections.length > 0) writeResult(invocation, sections.join('\n'), options.output);
  for (const line of [...notices, ...skipped.map(({ path, reason }) => `Skipped: ${path} (${reason})`)]) tell(line);
  tell(`reviewgate: dry run: ${plural(packets.length, 'packet')}, nothing sent`);
  return EXIT.ok;
}
