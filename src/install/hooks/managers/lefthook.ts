import { extname, resolve } from 'node:path';
import type { DataFormat } from '../../edit/data-format.js';
import { json } from '../../edit/json.js';
import { openTextFile } from '../../edit/text-file.js';
import { toml } from '../../edit/toml.js';
import { yaml } from '../../edit/yaml.js';
import { AFTER_FILE, READ_AFTER_FILE } from '../after-manager.js';
import { callsGate, portableEntry, withCurrentEntries } from '../entry.js';
import type { HookName } from '../names.js';
import { activeScript } from '../place.js';
import { addToScript, removeFromScript } from '../shell-script.js';
import { type FindManager, firstExisting, hasForeignHook } from './manager.js';

const CONFIG_NAMES = ['yml', 'yaml', 'json', 'jsonc', 'toml'].flatMap((ending) =>
  ['lefthook', '.lefthook', '.config/lefthook'].map((name) => `${name}.${ending}`),
);

const SIGNATURE = 'call_lefthook';
const PUSH_SCRIPT = 'reviewgate.sh';

/** lefthook writes this setting into its script, so the gate's line there outlives `lefthook install`. */
const RC = ['rc'];
const OWN_RC_NOTE =
  'lefthook has an `rc` file of yours. End it with this line, or the first review after each `lefthook install` ' +
  `runs while edits are hidden:\n${READ_AFTER_FILE}`;

const ENTRIES = {
  // Commands run in the order of their names. Without `interactive`, a question would wait unseen.
  'pre-commit': {
    path: ['pre-commit', 'commands', 'zz-reviewgate'],
    value: { run: portableEntry('pre-commit --manager lefthook'), interactive: true },
  },
  // lefthook skips a command when the current branch has nothing to push, whatever is being pushed; never a script.
  'pre-push': { path: ['pre-push', 'scripts', PUSH_SCRIPT], value: { runner: 'sh', use_stdin: true } },
};

const FORMATS: Record<string, DataFormat> = { '.json': json, '.jsonc': json, '.toml': toml };

export const findLefthook: FindManager = (place) => {
  const config = firstExisting(place, CONFIG_NAMES);
  if (!config) return null;
  const format = FORMATS[extname(config)] ?? yaml;
  const get = (path: string[]): unknown => format.get(openTextFile(config).text, config, path);
  const pushScript = (): string => {
    const folder = get(['source_dir']);
    return resolve(place.repo.root, typeof folder === 'string' ? folder : '.lefthook', 'pre-push', PUSH_SCRIPT);
  };
  const isListed = (hook: HookName): boolean =>
    get(ENTRIES[hook].path) !== undefined || callsGate(openTextFile(config).text, hook);

  return {
    name: 'lefthook',
    files: (hook) => (hook === 'pre-push' ? [config, pushScript()] : [config]),
    runs: (hook) => activeScript(place, hook).includes(SIGNATURE),
    hasGate: (hook) =>
      callsGate(openTextFile(config).text, hook) ||
      (isListed(hook) && callsGate(openTextFile(pushScript()).text, hook)),
    async add(hook) {
      const { path, value } = ENTRIES[hook];
      const file = openTextFile(config);
      if (!file.text.includes(hook) && hasForeignHook(place, hook, SIGNATURE)) return [];
      file.save(isListed(hook) ? withCurrentEntries(file.text) : format.set(file.text, config, path, value));
      if (hook === 'pre-push' && get(path) !== undefined) addToScript(pushScript(), hook);
      if (hook !== 'pre-commit') return [];
      if (get(RC) === undefined) {
        const listed = openTextFile(config);
        listed.save(format.set(listed.text, config, RC, AFTER_FILE));
      }
      return get(RC) === AFTER_FILE ? [] : [OWN_RC_NOTE];
    },
    remove(hook) {
      const file = openTextFile(config);
      const edited = format.remove(file.text, config, ENTRIES[hook].path);
      file.save(hook === 'pre-commit' && get(RC) === AFTER_FILE ? format.remove(edited, config, RC) : edited);
      if (hook === 'pre-push') removeFromScript(pushScript(), hook, place.repo.root);
      return edited !== file.text;
    },
  };
};
