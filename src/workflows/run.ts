import type { Snapshot } from '../core/change.js';
import { UsageError } from '../core/errors.js';
import type { FixOptions } from '../fix/deliver.js';
import type { Repo } from '../git/repo.js';
import { indexTree, type Target, takeSnapshot } from '../git/snapshot.js';
import { fixCommand } from '../report/next-steps.js';
import { openContext } from '../review/context.js';
import type { Host } from '../review/host.js';
import { CHANGE, changeIn, type ReviewOptions } from '../review/request.js';
import type { Job } from './gate.js';
import { committedTree, openSettledRepo } from './hook.js';

export interface RunOptions extends ReviewOptions {
  target?: Target;
  paths?: string[];
  fix?: boolean;
  amend?: boolean;
  /** Judge under the committed config, as a hook does. */
  committedConfig?: boolean;
}

function checkOptions({ target, fix, amend, advisory, offline }: RunOptions): void {
  if (amend && !(fix && target?.kind === 'commit'))
    throw new UsageError(
      '--amend rewrites a commit with its fix',
      'Use it as: reviewgate run --commit HEAD --fix --amend',
    );
  if (fix && (advisory || offline))
    throw new UsageError(
      `--fix cannot go with ${advisory ? '--advisory' : '--offline'}`,
      'A fix needs a model and a verdict. Drop one of the two.',
    );
}

async function amendable(repo: Repo, commit: string): Promise<string> {
  const whyNot = await (await import('../git/amend.js')).whyNotAmendable(repo, commit);
  if (!whyNot) return commit;
  throw new UsageError(`cannot amend: ${whyNot}`, 'Without --amend, the fix goes to the work tree for a new commit.');
}

/** A blocked amend prints a command that names the commit which it would have made. */
async function standsForIndex(repo: Repo, { kind, commit, head }: Snapshot): Promise<boolean> {
  return kind === 'commit' && commit !== repo.head?.commit && head === (await indexTree(repo).catch(() => null));
}

/** The flags that decide who reviews and how, so that the command which fixes starts from the same findings. */
function flagsFor({ config, reviewers, author, model, effort, focus, quick, deep, prove }: RunOptions): string[] {
  const values = { config, reviewer: reviewers?.join(','), author, model, effort, focus: focus?.join(',') };
  const switches = { quick, 'no-quick': quick === false, deep, prove };
  return [
    ...Object.entries(values).flatMap(([name, value]) => (value ? [`--${name}`, value] : [])),
    ...Object.entries(switches).flatMap(([name, isOn]) => (isOn ? `--${name}` : [])),
  ];
}

/** A review of a change that someone asks for by hand. */
export async function runJob(host: Host, options: RunOptions): Promise<Job<Repo>> {
  checkOptions(options);
  const { target = { kind: 'default' }, paths = [] } = options;
  const repo = await openSettledRepo(host);
  const snapshot = await takeSnapshot(repo, target, paths);
  const configBase = options.committedConfig ? committedTree(repo) : undefined;
  const ctx = await openContext(host, options, { repo, configBase, messages: snapshot.messages });

  // Only a staged change is staged again: elsewhere the index may hold other people's work.
  const stage = snapshot.kind === 'staged' || (!!options.fix && (await standsForIndex(repo, snapshot)));
  const fix: FixOptions = { mode: 'apply', stage };
  if (options.amend && snapshot.commit) fix.amend = await amendable(repo, snapshot.commit);
  const named = target.kind === 'default' ? [] : [`--${target.kind}`, ...('ref' in target ? [target.ref] : [])];
  const isWholeWork = ['staged', 'uncommitted'].includes(snapshot.kind) && paths.length === 0 && !options.focus;
  const request: Job['request'] = {
    change: await changeIn(repo, snapshot),
    rules: CHANGE,
    options,
    attempt: options.advisory || options.offline ? undefined : isWholeWork ? 'review' : 'aside',
    fix: options.fix ? fix : undefined,
    fixCommand: fixCommand([...named, ...flagsFor(options), ...(paths.length > 0 ? ['--', ...paths] : [])]),
  };
  return { ctx, request };
}
