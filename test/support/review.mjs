// Shared by the tests of one review.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BEFORE, BUGGY, FILE } from './cart.mjs';
import { Sandbox } from './sandbox.mjs';

/** The cart with its bug staged and no hooks, for `reviewgate run`. Each script becomes a reviewer, in order. */
export function staged(scripts, config = {}, committed = {}, box = new Sandbox()) {
  box.seed({ [FILE]: BEFORE, ...committed });
  const models = Object.fromEntries(Object.entries(scripts).map(([name, script]) => [name, box.model(name, script)]));
  box.configure(config);
  box.stage({ [FILE]: BUGGY });
  return { box, ...models };
}

/** Made at run time, so that this repository holds nothing like a secret. */
export const fakeToken = (seed) => `ghp_${createHash('sha256').update(seed).digest('hex').slice(0, 36)}`;

/** Everything that the gate has stored in the repository, as one text. */
export function storedText(box) {
  const entries = readdirSync(box.path('.git/reviewgate'), { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
    .join('\n');
}

export const statuses = (report) => Object.fromEntries(report.files.map(({ path, status }) => [path, status]));

/** The names of the lenses in a prompt, in order. */
export function lensesIn(prompt) {
  const list = prompt.slice(prompt.indexOf('## Lenses')).split('\n\n')[0];
  return [...list.matchAll(/^- ([\w-]+): /gm)].map((match) => match[1]);
}
