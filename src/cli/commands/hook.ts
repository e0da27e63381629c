import { UsageError } from '../../core/errors.js';
import { openRepo } from '../../git/repo.js';
import { gitHasStarted } from '../../git/run.js';
import { runningAgent } from '../../models/author.js';
import { sandboxBehind } from '../../models/sandbox.js';
import { waysToSkip } from '../../report/next-steps.js';
import { renderReport } from '../../report/render.js';
import type { Host } from '../../review/host.js';
import type { Outcome } from '../../workflows/conclude.js';
import { failureExit } from '../failure.js';
import { viewFor, withHost } from '../host.js';
import { EXIT, exitFor, type Invocation, tell } from '../io.js';
import { isPushGated } from '../push-gated.js';
import { isSwitchedOff, skipHook } from '../skip.js';
import { asTyped } from '../wording.js';

interface HookOptions {
  manager?: string;
}

type Hook = (invocation: Invocation, args: string[], options: HookOptions) => Promise<number>;

async function show(invocation: Invocation, outcome: Outcome): Promise<number> {
  if (outcome.shown) {
    for (const step of outcome.report.next) tell(asTyped(invocation, step));
    return exitFor(outcome);
  }
  const text = await renderReport(outcome.report, 'text', viewFor(invocation, process.stderr));
  process.stderr.write(`${text.trimEnd()}\n`);
  return exitFor(outcome);
}

/**
 * Ctrl-C ends git at once, so the shell has the terminal back. A message would land on its prompt, and a normal exit
 * would reset the modes that its line editor has set. The signal is sent last, after every other clean-up.
 */
function leaveTerminalAlone(): number {
  process.once('exit', () => process.removeAllListeners('SIGINT').kill(process.pid, 'SIGINT'));
  return EXIT.interrupted;
}

/** A git hook that breaks down stops the commit or push, and says how to get past it. */
function gitHook(name: 'pre-commit' | 'pre-push', hook: Hook): Hook {
  return (invocation, args, options) => {
    if (isSwitchedOff(invocation.env)) return skipHook(invocation, name);
    return hook(invocation, args, options).catch((error: unknown) => {
      if (invocation.signal.aborted && process.stderr.isTTY) return leaveTerminalAlone();
      const code = failureExit(error, invocation);
      if (code === EXIT.interrupted || sandboxBehind(error, invocation.env)) return code;
      const byAgent = runningAgent(invocation.env);
      tell(
        byAgent
          ? 'NOT REVIEWED. Stop and ask the person.'
          : asTyped(invocation, ['NOT REVIEWED.', ...waysToSkip(name, false)].join(' ')),
      );
      return code;
    });
  };
}

const preCommit: Hook = async (invocation, _args, { manager }) => {
  const opening = openRepo(invocation.cwd, invocation.env);
  // Its failure is handled below, once the gate has loaded, which it does while git answers.
  opening.catch(() => {});
  await gitHasStarted();
  const [{ gateCommit }, { afterBreakdown }] = await Promise.all([
    import('../../workflows/commit.js'),
    import('../../workflows/hook.js'),
  ]);
  const gate = (host: Host): Promise<Outcome> =>
    opening
      .then((repo) => gateCommit(host, repo, isPushGated, manager))
      .catch((error: unknown) => afterBreakdown(host, error));
  return show(invocation, await withHost(invocation, 'pre-commit', gate));
};

const prePush: Hook = async (invocation, args) => {
  const push = await (await import('../push-input.js')).readPush(invocation, args);
  const [repo, { gatePush }, { uploadLeftOutObjects }] = await Promise.all([
    // The gate loads while git answers.
    openRepo(invocation.cwd, invocation.env),
    import('../../workflows/push.js'),
    import('../../install/hooks/lfs-upload.js'),
  ]);
  const lfsFailure = await uploadLeftOutObjects(repo, push.updates, push.remote);
  // Not thrown, since the advice to skip the gate would leave the objects behind.
  if (lfsFailure !== null) {
    tell(`reviewgate: the push is stopped, because Git LFS could not upload its objects:\n${lfsFailure}`);
    return EXIT.incomplete;
  }
  const outcome = await withHost(invocation, 'pre-push', (host) => gatePush(host, push, repo));
  return outcome ? show(invocation, outcome) : EXIT.ok;
};

/** For an entry that a hook manager calls, which may be hiding unstaged edits. */
function besideManager(name: string, hook: Hook): Hook {
  return async (invocation, args, options) => {
    const { env } = invocation;
    // A script further out runs the gate when the manager is done: see hooks/run.sh.
    if (env.REVIEWGATE_FOLLOWS === name && env.REVIEWGATE_FOLLOWS_IN === env.PWD) return EXIT.ok;
    const manager = options.manager ?? (env.PRE_COMMIT === '1' ? 'pre-commit' : undefined);
    if (!manager) return hook(invocation, args, options);
    const { withEditsCopied } = await import('../hidden-edits.js');
    return withEditsCopied(invocation, manager, () => hook(invocation, args, { manager }));
  };
}

const postCheckout: Hook = async (invocation) => {
  await (await import('../../install/hooks/worktrees.js')).gateNewWorktree(invocation);
  return EXIT.ok;
};

/** Started by the other hooks, with the clone's state folder and perhaps one job. */
const worker: Hook = async (invocation, [stateDir, job = null]) => {
  if (!stateDir) throw new UsageError('a worker is started by a commit', 'To review now: reviewgate status --wait');
  await (await import('../../workflows/background/worker.js')).runWorker(invocation, stateDir, job);
  return EXIT.ok;
};

export const preCommitHook = gitHook('pre-commit', besideManager('pre-commit', preCommit));
export const prePushHook = gitHook('pre-push', besideManager('pre-push', prePush));

/** Only functions, so that the bundler can leave this table, and all that it loads, out of the git hooks' script. */
const HOOKS: Record<string, Hook> = {
  'pre-commit': preCommitHook,
  'pre-push': prePushHook,
  'post-checkout': postCheckout,
  worker,
  'gemini-tool': async (invocation) => (await import('../agent-hooks/gemini-tool.js')).geminiToolHook(invocation),
  'claude-stop': async (invocation) => (await import('../agent-hooks/stop.js')).stopHook(invocation, 'claude'),
  'codex-stop': async (invocation) => (await import('../agent-hooks/stop.js')).stopHook(invocation, 'codex'),
};

export async function hookCommand(
  invocation: Invocation,
  name: string,
  args: string[],
  options: HookOptions,
): Promise<number> {
  const hook = Object.hasOwn(HOOKS, name) ? HOOKS[name] : undefined;
  if (!hook)
    throw new UsageError(`there is no hook named "${name}"`, `The hooks are: ${Object.keys(HOOKS).join(', ')}.`);
  return hook(invocation, args, options);
}
