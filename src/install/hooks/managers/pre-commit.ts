import { fieldOf, listOf } from '../../../core/json.js';
import { runProcess } from '../../../core/platform/process-group.js';
import { withWorkTree } from '../../../core/platform/work-tree.js';
import { openTextFile } from '../../edit/text-file.js';
import { yaml } from '../../edit/yaml.js';
import { hidingManager } from '../after-manager.js';
import { callsGate, portableEntry, withCurrentEntries } from '../entry.js';
import type { HookName } from '../names.js';
import { activeScript, type HooksPlace } from '../place.js';
import { type FindManager, firstExisting } from './manager.js';

const IDS = { 'pre-commit': 'reviewgate', 'pre-push': 'reviewgate-push' };

/** A hook as pre-commit's config and .pre-commit-hooks.yaml describe it. */
export function preCommitHook(hook: HookName, stage: string): Record<string, unknown> {
  return {
    id: IDS[hook],
    name: 'reviewgate',
    entry: portableEntry(`${hook} --manager pre-commit`),
    language: 'system',
    stages: [stage],
    always_run: true,
    pass_filenames: false,
    // Otherwise concerns, and a skipped review, would show as a bare "Passed".
    verbose: true,
  };
}

/** Version 3.2 renamed the stages: older ones refuse the new names, and 4 warns about the old. */
async function stageName(hook: HookName, { repo }: HooksPlace): Promise<string> {
  const command = ['pre-commit', '--version'];
  // A broken pre-commit must not hang the install.
  const { stdout } = await runProcess({ command, cwd: repo.root, env: withWorkTree(repo.env), timeoutMs: 10_000 });
  const [major = 0, minor = 0] = (stdout.split(' ')[1] ?? '').split('.').map(Number);
  return major > 3 || (major === 3 && minor >= 2) ? hook : hook.replace('pre-', '');
}

export const findPreCommit: FindManager = (place) => {
  const config = firstExisting(place, ['.pre-commit-config.yaml']);
  if (!config) return null;
  const repos = (): unknown[] => listOf(yaml.get(openTextFile(config).text, config, ['repos']));
  const listedHooks = (repo: unknown): unknown[] => listOf(fieldOf(repo, 'hooks'));
  const hasGate = (hook: HookName): boolean =>
    repos()
      .flatMap(listedHooks)
      .some((entry) => fieldOf(entry, 'id') === IDS[hook] || callsGate(String(fieldOf(entry, 'entry')), hook));

  return {
    name: 'pre-commit',
    files: () => [config],
    runs: (hook) => hidingManager(activeScript(place, hook)) === 'pre-commit',
    hasGate,
    async add(hook) {
      const file = openTextFile(config);
      let edited = withCurrentEntries(file.text);
      if (!hasGate(hook)) {
        const entry = { repo: 'local', hooks: [preCommitHook(hook, await stageName(hook, place))] };
        edited = yaml.set(edited, config, ['repos', repos().length], entry);
      }
      if (edited === file.text) return [];
      file.save(edited);
      return ['pre-commit refuses to run while its config is unstaged: git add .pre-commit-config.yaml'];
    },
    remove(hook) {
      for (const [at, repo] of repos().entries()) {
        const index = listedHooks(repo).findIndex((entry) => fieldOf(entry, 'id') === IDS[hook]);
        if (index < 0) continue;
        const file = openTextFile(config);
        const path = listedHooks(repo).length === 1 ? ['repos', at] : ['repos', at, 'hooks', index];
        file.save(yaml.remove(file.text, config, path, 1));
        return true;
      }
      return false;
    },
  };
};
