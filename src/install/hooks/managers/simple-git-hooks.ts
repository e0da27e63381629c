import { basename, join } from 'node:path';
import { json } from '../../edit/json.js';
import { openTextFile } from '../../edit/text-file.js';
import { callsGate, inTurn, portableEntry, withCurrentEntries } from '../entry.js';
import { UPLOAD_LFS_ENTRY, uploadsLfsObjects } from '../lfs.js';
import type { HookName } from '../names.js';
import { activeScript, type HooksPlace } from '../place.js';
import { type FindManager, firstExisting, hasForeignHook, type Manager } from './manager.js';

const NAME = 'simple-git-hooks';
const SIGNATURE = 'SKIP_SIMPLE_GIT_HOOKS';
const CONFIG_NAMES = [['cjs', 'js', 'mjs'], ['json']].flatMap((endings) =>
  [`.${NAME}`, NAME].flatMap((name) => endings.map((ending) => `${name}.${ending}`)),
);

/** The gate's step, after Git LFS's if `withLfs`. */
function ourSteps(hook: HookName, withLfs: boolean): string[] {
  return [...(withLfs ? [UPLOAD_LFS_ENTRY] : []), portableEntry(`${hook} "$@"`)];
}

function withGate(command: string, hook: HookName): string {
  const ours = ourSteps(hook, hook === 'pre-push' && !uploadsLfsObjects(command));
  if (command === '') return inTurn(hook, ours);
  // The brackets keep an `exit` or a `cd` from reaching the gate; a comment would swallow the closing one.
  return inTurn(hook, [`( ${command}${/#|<</.test(command) ? '\n' : ' '})`, ...ours]);
}

function withoutGate(written: string, hook: HookName): string {
  const command = withCurrentEntries(written);
  for (const ours of [ourSteps(hook, true), ourSteps(hook, false)]) {
    if (command === inTurn(hook, ours)) return '';
    const [before = '', after = ''] = inTurn(hook, ['( \0)', ...ours]).split('\0');
    const end = command.lastIndexOf(after);
    if (command.startsWith(before) && end >= 0) {
      return command.slice(before.length, end - 1) + command.slice(end + after.length);
    }
  }
  return written;
}

function findConfig(place: HooksPlace): string | undefined {
  const manifest = join(place.repo.root, 'package.json');
  const { text } = openTextFile(manifest);
  const inManifest = /"simple-git-hooks"\s*:\s*\{/.test(text);
  return firstExisting(place, CONFIG_NAMES) ?? (inManifest ? manifest : undefined);
}

/** A config that is a program is neither run nor rewritten: the user is told what to add. */
function scripted(config: string, common: Pick<Manager, 'name' | 'files' | 'runs'>): Manager {
  const hasGate = (hook: HookName): boolean => callsGate(openTextFile(config).text, hook);
  const advice = (hook: HookName): string =>
    `${NAME} will drop the ${hook} gate when it next writes its hooks. To keep it, end that command in ` +
    `${basename(config)} with: && reviewgate hook ${hook} "$@"`;
  return { ...common, hasGate, add: async (hook) => (hasGate(hook) ? [] : [advice(hook)]), remove: () => false };
}

export const findSimpleGitHooks: FindManager = (place) => {
  const config = findConfig(place);
  if (!config) return null;
  const runs = (hook: HookName): boolean => activeScript(place, hook).includes(SIGNATURE);
  const common = { name: NAME, files: () => [config], runs };
  if (!config.endsWith('.json')) return scripted(config, common);

  const commandPath = (hook: HookName): string[] => (basename(config) === 'package.json' ? [NAME, hook] : [hook]);
  const readCommand = (hook: HookName): string =>
    String(json.get(openTextFile(config).text, config, commandPath(hook)) ?? '');
  const change = (hook: HookName, from: string, to: string): void => {
    const file = openTextFile(config);
    const path = commandPath(hook);
    file.save(to ? json.set(file.text, config, path, to) : json.remove(file.text, config, path, 1));
    // The command is copied into the git hook. Running the manager to copy it again would delete hooks it does not know.
    const script = openTextFile(join(place.dir, hook));
    if (runs(hook) && from && script.text.endsWith(from)) script.save(script.text.slice(0, -from.length) + to);
  };

  return {
    ...common,
    // A git hook written from an older config does not run what the config says now.
    runs: (hook) => runs(hook) && activeScript(place, hook).endsWith(readCommand(hook)),
    hasGate: (hook) => callsGate(readCommand(hook), hook),
    async add(hook) {
      const command = readCommand(hook);
      const preserves = openTextFile(config).text.includes('"preserveUnused"');
      if (command === '' && preserves && hasForeignHook(place, hook, SIGNATURE)) return [];
      const theirs = withoutGate(command, hook);
      const renewed = callsGate(theirs, hook) ? command : withGate(theirs, hook);
      if (renewed !== command) change(hook, command, renewed);
      return [];
    },
    remove(hook) {
      const command = readCommand(hook);
      const theirs = withoutGate(command, hook);
      if (theirs !== command) change(hook, command, theirs);
      return theirs !== command;
    },
  };
};
