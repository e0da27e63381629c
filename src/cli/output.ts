import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { UsageError } from '../core/errors.js';
import type { Report, Trigger } from '../core/report.js';
import type { Host, Outcome } from '../gate/host.js';
import { headline, headlineFacts } from '../report/facts.js';
import { type Format, renderReport } from '../report/render.js';
import { explain } from './failure.js';
import { viewFor, withHost } from './host.js';
import { EXIT, type Invocation, tell } from './io.js';

export interface OutputOptions {
  format?: Format;
  output?: string;
}

const EXIT_FOR = { passed: EXIT.ok, blocked: EXIT.blocked, incomplete: EXIT.incomplete } as const;
const FORMAT_OF_FILE: Record<string, Format> = {
  '.json': 'json',
  '.md': 'markdown',
  '.sarif': 'sarif',
  '.html': 'html',
};

export function exitFor({ result }: Pick<Outcome, 'result'>): number {
  return EXIT_FOR[result];
}

export function formatOf({ format, output }: OutputOptions): Format {
  return format ?? FORMAT_OF_FILE[extname(output ?? '')] ?? 'text';
}

/** Checked before any model is paid for. */
export function checkOutputPath({ cwd }: Invocation, output: string | undefined): void {
  if (output === undefined) return;
  const path = resolve(cwd, output);
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    accessSync(existing ? path : dirname(path), constants.W_OK);
    if (!existing?.isDirectory()) return;
  } catch {
    // Reported below.
  }
  throw new UsageError(`--output: cannot write to ${path}`, 'Name a file in a folder that exists.');
}

/** Writes text that is already safe to show: to the `--output` file, else to stdout. */
export function writeResult({ cwd }: Invocation, text: string, output?: string): void {
  const whole = text.endsWith('\n') ? text : `${text}\n`;
  if (output === undefined) {
    process.stdout.write(whole);
    return;
  }
  writeFileSync(resolve(cwd, output), whole);
  tell(`reviewgate: wrote ${output}`);
}

async function diffsFor(
  { cwd, env }: Invocation,
  report: Report,
): ReturnType<typeof import('../gate/history.js').diffsOfRun> {
  const [{ findRepo }, { diffsOfRun }, { openStore }] = await Promise.all([
    import('../git/repo.js'),
    import('../gate/history.js'),
    import('../gate/session.js'),
  ]);
  const repo = await findRepo(cwd, env);
  return diffsOfRun(repo, { report, document: openStore(repo, { env }, tell).runs.get(report.id)?.document ?? null });
}

export async function printReport(
  invocation: Invocation,
  report: Report,
  options: OutputOptions,
  full = false,
): Promise<void> {
  const format = formatOf(options);
  const view = { ...viewFor(invocation), full, ...(options.output !== undefined && { color: false }) };
  const diffs = format === 'html' ? await diffsFor(invocation, report) : undefined;
  writeResult(invocation, await renderReport(report, format, { ...view, diffs }), options.output);
}

/** Prints what `review` comes to. A program that asked for a format gets a report even when the review breaks down. */
export async function reportOn(
  invocation: Invocation,
  trigger: Trigger,
  options: OutputOptions,
  review: (host: Host) => Promise<Outcome>,
): Promise<number> {
  checkOutputPath(invocation, options.output);
  const outcome = await withHost(invocation, trigger, review).catch(async (error: unknown): Promise<Outcome> => {
    if (error instanceof UsageError || invocation.signal.aborted || formatOf(options) === 'text') throw error;
    const [{ blankReport }, { runId }] = await Promise.all([
      import('../gate/outcome.js'),
      import('../gate/session.js'),
    ]);
    const now = new Date();
    tell(`reviewgate: ${explain(error)}`);
    const report = blankReport({
      id: runId(now),
      trigger,
      startedAt: now.toISOString(),
      complete: false,
      reason: explain(error),
    });
    return { report, result: 'incomplete' };
  });
  await printReport(invocation, outcome.report, options);
  if (options.output !== undefined)
    tell(`reviewgate: ${[headline(outcome.report), ...headlineFacts(outcome.report)].join(' · ')}`);
  return exitFor(outcome);
}
