import { resolve } from 'node:path';
import { type CommandResult, runCommands } from '../checks/commands.js';
import type { Masker } from '../checks/mask.js';
import { decodeText } from '../core/encoding.js';
import { withEmptyFolder } from '../git/folders.js';
import { readFiles } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import { describeLacking } from '../git/scratch/local-content.js';
import { withSealedScratch } from '../git/scratch/sealed.js';
import { withScratch } from '../git/scratch.js';
import { committedNames } from '../git/tree.js';
import type { Context } from './context.js';
import type { MaskedDiff } from './diff.js';
import type { Request } from './request.js';

/** What a model may look at: a tree, if there is one, and the masked text of its files that hold secrets. */
export interface Checkout {
  tree: string | null;
  maskedTexts: Map<string, string>;
}

/** Runs `use` in a scratch checkout; with no tree, in an empty folder. */
export function inCheckout<T>(
  { repo, host, isSealed }: Context,
  { tree, maskedTexts }: Checkout,
  use: (dir: string) => Promise<T>,
): Promise<T> {
  if (!repo || !tree) return withEmptyFolder(host.env, use);
  return (isSealed ? withSealedScratch : withScratch)(repo, tree, (scratch) => {
    scratch.overlay(maskedTexts);
    return use(scratch.dir);
  });
}

/** A checkout that is made while other work goes on. Whoever holds it must release it. */
export interface HeldCheckout {
  /** Rejects if it could not be made. */
  dir: Promise<string>;
  release(): Promise<void>;
}

export function holdCheckout(ctx: Context, checkout: Checkout): HeldCheckout {
  let release = async (): Promise<void> => {};
  const dir = new Promise<string>((lend, fail) => {
    let letGo = (): void => {};
    const held = new Promise<void>((resolve) => {
      letGo = resolve;
    });
    const ended = inCheckout(ctx, checkout, (made) => {
      lend(made);
      return held;
    }).catch(fail);
    release = () => {
      letGo();
      return ended;
    };
  });
  // Its failure matters only to someone who comes to use it.
  dir.catch(() => {});
  return { dir, release };
}

/** What goes with a document or a question: the last commit, with the secrets in `files` (absolute) masked. */
export async function lastCommit({ repo }: Context, masker: Masker, files: string[]): Promise<Checkout> {
  const maskedTexts = new Map<string, string>();
  if (!repo?.head) return { tree: null, maskedTexts };
  const paths = (await Promise.all(files.map((file) => committedNames(repo, file)))).flat();
  for (const [path, { bytes }] of await readFiles(repo, repo.head.tree, paths)) {
    const text = decodeText(bytes) ?? '';
    await masker.learn(text);
    const shown = masker.mask(text);
    if (shown !== text) maskedTexts.set(path, shown);
  }
  return { tree: repo.head.tree, maskedTexts };
}

/** A quick review has no tools to read a checkout with, so it gets none. */
export async function checkoutFor(
  { ctx, request: { change }, diff }: { ctx: Context; request: Request; diff: MaskedDiff },
  quick: boolean,
): Promise<Checkout> {
  if (quick) return { tree: null, maskedTexts: new Map() };
  if (!change.document) return { tree: change.snapshot.head, maskedTexts: diff.maskedTexts };
  return lastCommit(ctx, diff.masker, [resolve(ctx.repo?.root ?? ctx.host.cwd, change.document.path)]);
}

/** Runs the user's commands on `tree`, with their installed dependencies in reach, and returns those that fail. */
export async function failuresOn(
  { host, config, log }: Context,
  repo: Repo,
  tree: string,
  commands: string[],
): Promise<CommandResult[]> {
  if (commands.length === 0) return [];
  const { env, signal } = host;
  return withScratch(repo, tree, async (scratch) => {
    const lacking = await scratch.fillFromClone();
    await scratch.linkDependencies();
    const timeoutMs = config.timeoutSeconds * 1000;
    const results = await runCommands(commands, { cwd: scratch.dir, env, signal, timeoutMs });
    const failures = results.filter((result) => !result.passed);
    for (const { detail, mend } of failures.length > 0 ? describeLacking(lacking) : [])
      log.notices.add(`A command failed, and ${detail}. Nothing is fetched for a check. To get it: ${mend}`);
    return failures;
  });
}
