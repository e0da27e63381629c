import { digest } from '../core/hash.js';
import { template, templatesIn } from './templates.js';

/** Changes whenever a prompt file does, so that cached findings do not outlive the prompt that gave them. */
export function promptsDigest(): string {
  const names = ['.', 'ask', 'lenses', 'shared'].flatMap((folder) =>
    templatesIn(folder).map((name) => (folder === '.' ? name : `${folder}/${name}`)),
  );
  return digest(names.map((name) => [name, template(name)]));
}
