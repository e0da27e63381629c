// husky points core.hooksPath at `.husky/_`, which is ignored, so a new worktree has no hooks until husky runs there.
// Until then that folder gets scripts that run only the gate: the project's own hooks would fail with no node_modules.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Env, withoutRepository } from '../../core/env.js';
import { findRepo, openRepo, type Repo } from '../../git/repo.js';
import { git } from '../../git/run.js';
import { wantedHooks } from '../../store/install-record.js';
import { openTextFile, removeFile } from '../edit/text-file.js';
import { findHusky, huskyFolder } from './managers/husky.js';
import { HOOK_NAMES, type HookName } from './names.js';
import { type HooksPlace, hooksPlace } from './place.js';
import { addToScript, addWorktreeStep, hasBlock, removeFromScript, takesBlock } from './shell-script.js';

const hasGeneratedHooks = (place: HooksPlace): boolean => !!huskyFolder(place) && basename(place.dir) === '_';

/** husky writes over these scripts when it runs, and the entries in the project's own scripts take over. */
function gateWorktree(place: HooksPlace, hooks: readonly HookName[]): void {
  const unserved = hooks.filter((hook) => !findHusky(place)?.runs(hook) && takesBlock(join(place.dir, hook), hook));
  if (unserved.length === 0) return;
  for (const hook of unserved) addToScript(join(place.dir, hook), hook);
  if (existsSync(join(place.dir, 'h'))) return;
  // For a worktree that is added from this one.
  addWorktreeStep(join(place.dir, 'post-checkout'));
  openTextFile(join(place.dir, '.gitignore')).save('*');
}

async function huskyWorktrees(repo: Repo): Promise<HooksPlace[]> {
  // git 2.34 has no `-z` here.
  const fields = (await git(repo, ['worktree', 'list', '--porcelain'])).split('\n');
  const folders = fields.filter((field) => field.startsWith('worktree ')).map((field) => field.replace(/^\S+ /, ''));
  const places: HooksPlace[] = [];
  for (const folder of folders.filter((each) => existsSync(each))) {
    const worktree = await findRepo(folder, withoutRepository(repo.env)).catch(() => null);
    if (worktree) places.push(await hooksPlace(worktree));
  }
  return places.filter(hasGeneratedHooks);
}

export async function gateHuskyWorktrees(place: HooksPlace, hooks: readonly HookName[]): Promise<void> {
  if (!hasGeneratedHooks(place)) return;
  for (const worktree of await huskyWorktrees(place.repo)) gateWorktree(worktree, hooks);
}

/** `reviewgate hook post-checkout`, which git runs in a worktree that it has just added. */
export async function gateNewWorktree({ cwd, env }: { cwd: string; env: Env }): Promise<void> {
  const repo = await openRepo(cwd, env);
  const place = await hooksPlace(repo);
  if (!hasGeneratedHooks(place)) return;
  const isWanted = (hook: HookName): boolean => wantedHooks(repo).includes(hook) || !!findHusky(place)?.hasGate(hook);
  gateWorktree(place, HOOK_NAMES.filter(isWanted));
}

export async function ungateHuskyWorktrees(place: HooksPlace, hooks: readonly HookName[]): Promise<void> {
  if (!hasGeneratedHooks(place)) return;
  for (const { dir } of await huskyWorktrees(place.repo)) {
    const top = dirname(dirname(dir));
    for (const hook of hooks) removeFromScript(join(dir, hook), hook, top);
    if (HOOK_NAMES.some((hook) => hasBlock(join(dir, hook), hook))) continue;
    removeFromScript(join(dir, 'post-checkout'), 'post-checkout', top);
    if (existsSync(dir) && readdirSync(dir).join() === '.gitignore') removeFile(join(dir, '.gitignore'), top);
  }
}
