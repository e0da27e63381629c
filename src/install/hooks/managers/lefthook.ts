import { extname, resolve } from 'node:path';
import type { DataFormat } from '../../edit/data-format.js';
import { json } from '../../edit/json.js';
import { withBlock, withoutBlock } from '../../edit/marked-block.js';
import { openTextFile } from '../../edit/text-file.js';
import { yaml } from '../../edit/yaml.js';
import { callsGate, portableEntry } from '../entry.js';
import type { HookName } from '../names.js';
import { activeScript } from '../place.js';
import { addToScript, removeFromScript } from '../shell-script.js';
import { type FindManager, firstExisting, hasForeignHook } from './manager.js';

const CONFIG_NAMES = ['yml', 'yaml', 'json', 'jsonc', 'toml'].flatMap((ending) =>
  ['lefthook', '.lefthook', '.config/lefthook'].map((name) => `${name}.${ending}`),
);

const SIGNATURE = 'call_lefthook';
const PUSH_SCRIPT = 'reviewgate.sh';

const ENTRIES = {
  // Commands run in the order of their names. Without `interactive`, a question would wait unseen.
  'pre-commit': {
    path: ['pre-commit', 'commands', 'zz-reviewgate'],
    value: { run: portableEntry('pre-commit --manager lefthook'), interactive: true },
  },
  // lefthook skips a command when the current branch has nothing to push, whatever is being pushed; never a script.
  'pre-push': { path: ['pre-push', 'scripts', PUSH_SCRIPT], value: { runner: 'sh', use_stdin: true } },
};

/** As much of TOML as the entries need: a table of our own, and plain settings. */
const toml: DataFormat = {
  get(text, _name, path) {
    if (path.length === 3) return withoutBlock(text, String(path[0])) === text ? undefined : true;
    const table = path.length === 1 ? text : (text.split(`[${path[0]}]`)[1] ?? '');
    const value = new RegExp(`^${path.at(-1)} *= *["']?([^"'#\n]*)`, 'm').exec(table.split(/^\[/m)[0] ?? '')?.[1];
    return value?.trim() === 'true' || value;
  },
  set(text, _name, path, value) {
    const fields = Object.entries(value as object).map(([key, field]) => `${key} = ${JSON.stringify(field)}`);
    const header = `[${path[0]}.${path[1]}."${path[2]}"]`;
    return withBlock(text, String(path[0]), [header, ...fields].join('\n'));
  },
  remove: (text, _name, path) => withoutBlock(text, String(path[0])),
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
    activate: 'lefthook install',
    files: (hook) => (hook === 'pre-push' ? [config, pushScript()] : [config]),
    runs: (hook) => activeScript(place, hook).includes(SIGNATURE),
    hasGate: (hook) =>
      callsGate(openTextFile(config).text, hook) ||
      (isListed(hook) && callsGate(openTextFile(pushScript()).text, hook)),
    async add(hook) {
      const { path, value } = ENTRIES[hook];
      const file = openTextFile(config);
      if (!file.text.includes(hook) && hasForeignHook(place, hook, SIGNATURE)) return [];
      if (!isListed(hook)) file.save(format.set(file.text, config, path, value));
      if (hook === 'pre-push' && get(path) !== undefined) addToScript(pushScript(), hook);
      const cause = get([hook, 'parallel']) === true ? 'parallel: true' : /stage_fixed/.exec(file.text)?.[0];
      if (hook !== 'pre-commit' || !cause) return [];
      return [
        `With lefthook's \`${cause}\`, the gate may read a file before it is formatted. pre-push reviews the result.`,
      ];
    },
    remove(hook) {
      const file = openTextFile(config);
      const edited = format.remove(file.text, config, ENTRIES[hook].path);
      file.save(edited);
      if (hook === 'pre-push') removeFromScript(pushScript(), hook, place.repo.root);
      return edited !== file.text;
    },
  };
};
