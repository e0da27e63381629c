import { posix } from 'node:path';
import type { Rule } from '../config/types.js';
import { scopeMatcher } from '../core/glob.js';
import { ancestorFolders } from '../git/names.js';
import { pathText } from './diff-text.js';

/** A guidance file, named by its path, governs its own folder. Other text governs `paths`, or everything. */
export type Guidance = { name: string; text: string; paths?: string[] };

const GUIDANCE_FILES = ['AGENTS.md', 'CLAUDE.md', 'GEMINI.md', 'REVIEW.md'];

export function isGuidanceFile(path: string): boolean {
  return GUIDANCE_FILES.includes(posix.basename(path));
}

/** The guidance files that could govern `paths`, from the root down. */
export function guidancePathsFor(paths: readonly string[]): string[] {
  const folders = paths.length > 0 ? [...ancestorFolders(paths)].map((folder) => folder && `${folder}/`) : [];
  return folders.sort().flatMap((folder) => GUIDANCE_FILES.map((name) => folder + name));
}

function scoped({ name, text, paths = [] }: Guidance, byFolder: boolean) {
  if (!byFolder) {
    const scope = paths.join(', ');
    return { title: scope ? `${name} (for ${scope})` : name, text, scope, governs: scopeMatcher(paths) };
  }
  const folder = name.slice(0, name.lastIndexOf('/') + 1);
  return { title: name, text, scope: folder, governs: (path: string) => path.startsWith(folder) };
}

/** Gives the texts, each under its name, that govern any of the given files. */
export function guidanceLookup(
  guidance: readonly Guidance[],
  rules: readonly Rule[],
): (paths: readonly string[]) => string[] {
  const all = [
    ...rules.map(({ file, text = '', paths }) => scoped({ name: file ?? 'rule', text, paths }, false)),
    ...guidance.map((entry) => scoped(entry, isGuidanceFile(entry.name))),
  ];
  // Projects often keep the same text under each agent's file name.
  const seen = new Set<string>();
  const entries = all.flatMap(({ title, text, scope, governs }) => {
    const body = text.replaceAll('\r\n', '\n').trim();
    const key = `${scope}\0${body}`;
    if (body === '' || seen.has(key)) return [];
    seen.add(key);
    return [{ item: `=== ${pathText(title)}\n${body}`, governs }];
  });
  return (paths) => entries.filter(({ governs }) => paths.some((path) => governs(path))).map(({ item }) => item);
}
