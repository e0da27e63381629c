import { UsageError } from '../../core/errors.js';
import type { Target } from '../../git/snapshot.js';
import type { Host } from '../../review/host.js';
import { gate, type Job } from '../../workflows/gate.js';
import { type RunOptions, runJob } from '../../workflows/run.js';
import type { Invocation } from '../io.js';
import type { OutputOptions } from '../output.js';
import { printPreview, type ReviewFlags, reportOn, reviewOptions } from '../review.js';

interface RunFlags extends ReviewFlags, OutputOptions, Pick<RunOptions, 'fix' | 'amend'> {
  staged?: boolean;
  unstaged?: boolean;
  uncommitted?: boolean;
  commit?: string;
  base?: string;
  range?: string;
  pr?: number;
  runChecks?: boolean;
  doc?: string;
}

const TARGET_FLAGS = ['staged', 'unstaged', 'uncommitted', 'commit', 'base', 'range', 'pr', 'doc'] as const;

function namedTarget(flags: RunFlags): Target {
  for (const kind of ['staged', 'unstaged', 'uncommitted'] as const) if (flags[kind]) return { kind };
  for (const kind of ['commit', 'base', 'range'] as const) {
    const ref = flags[kind];
    if (ref !== undefined) return { kind, ref };
  }
  return { kind: 'default' };
}

/** Checks the flags, and gives the way to the job that they ask for. */
async function chooseJob(
  invocation: Invocation,
  paths: string[],
  flags: RunFlags,
): Promise<(host: Host) => Promise<Job>> {
  const named = TARGET_FLAGS.filter((name) => flags[name] !== undefined).map((name) => `--${name}`);
  if (named.length > 1)
    throw new UsageError(`${named.join(' and ')} name different things to review`, 'Give one of them.');
  const options = { ...reviewOptions(flags), paths };
  const { pr, doc } = flags;
  if (pr !== undefined) {
    const { openPull } = await import('../../integrations/github/review.js');
    return (host) => openPull(host, { ...options, pr });
  }
  if (flags.runChecks)
    throw new UsageError('--run-checks goes with --pr', 'Drop it: other changes get the checks anyway.');
  if (doc === undefined) return (host) => runJob(host, { ...options, target: namedTarget(flags) });

  if (flags.prove) throw new UsageError('--prove runs code, and a document has none', 'Drop it.');
  if (flags.fix || flags.amend || paths.length > 0)
    throw new UsageError('--doc takes no --fix, --amend or paths', 'Use it as: reviewgate run --doc plan.md');
  const [{ readText }, { documentJob }] = await Promise.all([
    import('../stdin.js'),
    import('../../workflows/document.js'),
  ]);
  const document = { name: doc === '-' ? 'stdin' : doc, text: await readText(invocation, doc) };
  return (host) => documentJob(host, options, document);
}

export async function runCommand(invocation: Invocation, paths: string[], flags: RunFlags): Promise<number> {
  const open = await chooseJob(invocation, paths, flags);
  if (flags.dryRun) return printPreview(invocation, 'run', flags, open);
  return reportOn(invocation, 'run', flags, async (host) => gate(await open(host)));
}
