import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { digest } from '../core/hash.js';
import { packageFile } from '../core/paths.js';

type Values = Readonly<Record<string, string | number>>;

const PROMPTS = packageFile('prompts');
const texts = new Map<string, string>();

function fill(text: string, values: Values): string {
  return text.replace(/\{\{(\w+)\}\}/g, (placeholder, key: string) => String(values[key] ?? placeholder));
}

/** `prompts/<name>.md`, with its `{{placeholders}}` filled. */
export function template(name: string, values: Values = {}): string {
  let text = texts.get(name);
  if (text === undefined) {
    text = readFileSync(join(PROMPTS, `${name}.md`), 'utf8')
      .replaceAll('\r\n', '\n')
      .trim();
    texts.set(name, text);
  }
  return fill(text, values);
}

/** The templates directly in a folder of `prompts/`. */
export function templatesIn(folder: string): string[] {
  return readdirSync(join(PROMPTS, folder))
    .filter((file) => file.endsWith('.md'))
    .map((file) => file.slice(0, -'.md'.length))
    .sort();
}

/** A heading of `shared/sections.md`, with the text under it. */
export function introduction(heading: string, values: Values = {}): string {
  const section = `${template('shared/sections')}\n`.split('## ').find((text) => text.startsWith(`${heading}\n`));
  if (section === undefined) throw new Error(`prompts/shared/sections.md has no heading "${heading}"`);
  return fill(`## ${section.trim()}`, values);
}

/** Outside `promptsDigest`: it is part of a quick reviewer's fingerprint, so that thorough reviews outlive a rewording. */
export const quickInstructions = (): string => template('quick/no-tools');

/** Changes whenever a prompt file does, so that cached findings do not outlive the prompt that gave them. */
export function promptsDigest(): string {
  const names = ['.', 'ask', 'lenses', 'shared'].flatMap((folder) =>
    templatesIn(folder).map((name) => (folder === '.' ? name : `${folder}/${name}`)),
  );
  return digest(names.map((name) => [name, template(name)]));
}
