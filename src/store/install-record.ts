import { join } from 'node:path';
import type { Repo } from '../git/repo.js';
import { Records } from './records.js';

const installRecords = (repo: Repo): Records<string[]> => new Records(join(repo.stateDir, 'install'));

/** The tips that existed when `install` first ran: pre-push leaves the commits under them alone. */
export function commitsBeforeInstall(repo: Repo): string[] {
  return installRecords(repo).get('tips') ?? [];
}

/** The hooks that the user has asked for, whether or not they still run. */
export function wantedHooks(repo: Repo): string[] {
  return installRecords(repo).get('hooks') ?? [];
}

export function recordInstall(repo: Repo, hooks: readonly string[], tips: string[]): void {
  const records = installRecords(repo);
  // Only the first time, or installing again would excuse every unreviewed commit made since.
  if (!records.keys().includes('tips')) records.put('tips', tips);
  records.put('hooks', [...new Set([...wantedHooks(repo), ...hooks])]);
}

export function recordUninstall(repo: Repo, hooks: readonly string[]): void {
  const wanted = wantedHooks(repo);
  const left = wanted.filter((hook) => !hooks.includes(hook));
  if (left.length < wanted.length) installRecords(repo).put('hooks', left);
}

const modeRecords = (repo: Repo): Records<boolean> => new Records(join(repo.stateDir, 'install'));

/** What `install --background` or `--no-background` chose for this clone; null if neither was given. */
export function chosenBackground(repo: Repo): boolean | null {
  return modeRecords(repo).get('background');
}

export function chooseBackground(repo: Repo, background: boolean): void {
  modeRecords(repo).put('background', background);
}
