import { statSync } from 'node:fs';
import { UsageError } from './core/errors.js';
import { avoidingWorkTree } from './core/platform/work-tree.js';
import type { Report } from './core/report.js';
import type { Target } from './git/snapshot.js';

export type { FilteredFinding, Finding, Severity, Verdict } from './core/finding.js';
export type { FileResult, Report, ReviewerResult } from './core/report.js';

export interface ReviewRequest {
  /** A folder in the repository. Default: the current one. */
  cwd?: string;
  /** Default: what is staged if anything is, else everything uncommitted. */
  target?: 'staged' | 'unstaged' | 'uncommitted' | { commit: string } | { base: string } | { range: string };
  paths?: string[];
  /** Several run side by side. */
  reviewers?: string[];
  author?: string;
  summary?: string;
  questions?: string[];
  focus?: string[];
  /** One model turn with no tools; false is thorough. Default: the config's `depth`. */
  quick?: boolean;
  /** The path of a config file. */
  config?: string;
  /** Default: this process's. */
  env?: Record<string, string | undefined>;
  signal?: AbortSignal;
}

function parseTarget(target: ReviewRequest['target']): Target {
  if (target === undefined) return { kind: 'default' };
  for (const kind of ['staged', 'unstaged', 'uncommitted'] as const) if (target === kind) return { kind };
  // Plain JavaScript can pass anything.
  for (const kind of ['commit', 'base', 'range'] as const) {
    const ref: unknown = Object(target)[kind];
    if (typeof ref === 'string') return { kind, ref };
  }
  throw new UsageError(
    `unknown target ${JSON.stringify(target)}`,
    'Use "staged", "unstaged", "uncommitted", { commit }, { base } or { range }.',
  );
}

/**
 * Reviews a change as `reviewgate run` does, printing nothing and fixing nothing.
 * A failed review resolves, with `complete: false`; bad input rejects.
 */
export async function review(request: ReviewRequest = {}): Promise<Report> {
  const { cwd = process.cwd(), env = process.env, signal = new AbortController().signal } = request;
  const { target, paths, reviewers, author, summary, questions, focus, quick, config } = request;
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) throw new UsageError(`cwd: ${cwd} is not a folder`);
  signal.throwIfAborted();
  const [{ gate }, { runJob }] = await Promise.all([import('./workflows/gate.js'), import('./workflows/run.js')]);
  const host = {
    cwd,
    env: avoidingWorkTree(env, cwd),
    signal,
    trigger: 'api' as const,
    person: null,
    onProgress: () => {},
  };
  const options = { target: parseTarget(target), paths, reviewers, author, summary, questions, focus, quick, config };
  return (await gate(await runJob(host, options))).report;
}
