import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { USER_CONFIG_FILES } from '../config/files.js';
import type { Env } from '../core/env.js';
import { userConfigDir } from '../core/paths.js';
import { json } from '../install/edit/json.js';
import { openTextFile } from '../install/edit/text-file.js';
import { yaml } from '../install/edit/yaml.js';
import { consentTty } from './consent.js';
import { type Invocation, say } from './io.js';

const CHOICES = new Map([
  ['2', { key: 'allowSelfReview', value: true }],
  ['3', { key: 'onError', value: 'warn' }],
]);

function userConfigFile(env: Env): string {
  const folder = userConfigDir(env);
  return USER_CONFIG_FILES.map((name) => join(folder, name)).find(existsSync) ?? join(folder, 'config.json');
}

/** Offers the ways on when an agent's commits would have no reviewer. Returns whether the user's config changed. */
export async function offerForLoneCli(name: string, addAnother: string, invocation: Invocation): Promise<boolean> {
  const path = userConfigFile(invocation.env);
  say(`\nOnly ${name}'s own family is installed, so its commits would have no reviewer. ${addAnother}`);
  say(`Until then, choose one (the settings go in ${path}):`);
  say('  1  Block its commits. This is the default.');
  say('  2  Let it review itself, labelled as self-review: "allowSelfReview": true');
  say('  3  Let any commit that cannot be reviewed through, with a warning: "onError": "warn"');
  const choice = CHOICES.get((await consentTty(invocation)?.ask('Which? [1] ')) ?? '');
  if (!choice) return false;
  const file = openTextFile(path);
  const isJson = /\.jsonc?$/.test(path) || /^\s*[{/]/.test(file.text);
  file.save((isJson ? json : yaml).set(file.text, path, [choice.key], choice.value));
  return true;
}
