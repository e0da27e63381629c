import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import type { FileDiff } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import type { Report } from '../core/report.js';
import { findRepo } from '../git/repo.js';
import { type Format, renderReport } from '../report/render.js';
import { openStore, type Store } from '../store/store.js';
import { viewFor } from './host.js';
import { type Invocation, tell } from './io.js';

export interface OutputOptions {
  format?: Format;
  output?: string;
}

const FORMAT_OF_FILE: Record<string, Format> = {
  '.json': 'json',
  '.md': 'markdown',
  '.sarif': 'sarif',
  '.html': 'html',
};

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

/** What is remembered for the current folder. Damaged records are reported on stderr. */
export async function storeHere(invocation: Invocation): Promise<Store> {
  return openStore(await findRepo(invocation.cwd, invocation.env), invocation.env, tell);
}

async function diffsFor({ cwd, env }: Invocation, report: Report): Promise<FileDiff[]> {
  const { diffsOfRun } = await import('../workflows/history.js');
  const repo = await findRepo(cwd, env);
  return diffsOfRun(repo, { report, document: openStore(repo, env, tell).runs.get(report.id)?.document ?? null });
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
