import type { Env } from '../core/env.js';
import { ancestorFolders, decodeName, joinFields, parentFolder, splitFields } from './names.js';
import { type PathTest, patternTest } from './pathspec.js';
import { type GitPlace, runGit } from './run.js';

const GENERATED = 'linguist-generated';
const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r' };

interface Line {
  pattern: string;
  attributes: string[];
}

/** The `.gitattributes` files that could apply to `paths`, outermost first. */
export function attributeFilesFor(paths: readonly string[]): string[] {
  return [...ancestorFolders(paths)].sort().map((folder) => (folder ? `${folder}/.gitattributes` : '.gitattributes'));
}

function unquote(quoted: string): string {
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_all, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return decodeName(Buffer.from(bytes, 'latin1'));
}

function parseLines(text: string): Line[] {
  return text.split('\n').flatMap((line) => {
    const [, quoted, bare = '', rest = ''] = /^(?:"((?:[^"\\]|\\.)*)"|([^\s#!]\S*))(.*)/.exec(line.trim()) ?? [];
    const pattern = quoted === undefined ? bare : unquote(quoted);
    return pattern === '' ? [] : [{ pattern, attributes: rest.trim().split(/\s+/) }];
  });
}

/** What a line says about being generated; undefined if nothing. */
function generatedSetting(attributes: readonly string[], macros: ReadonlyMap<string, boolean | undefined>) {
  let setting: boolean | undefined;
  for (const attribute of attributes) {
    const [name = '', value = 'true'] = attribute.split('=');
    if (name === GENERATED) setting = value !== 'false';
    else if (name === `-${GENERATED}` || name === `!${GENERATED}`) setting = false;
    else setting = macros.get(attribute) ?? setting;
  }
  return setting;
}

/** Whether a path is `linguist-generated`, going by the text of attributes files keyed by their root-relative path. */
export function generatedMatcher(files: ReadonlyMap<string, string>): PathTest {
  const macros = new Map<string, boolean | undefined>();
  for (const { pattern, attributes } of parseLines(files.get('.gitattributes') ?? '')) {
    if (pattern.startsWith('[attr]')) macros.set(pattern.slice('[attr]'.length), generatedSetting(attributes, macros));
  }
  const rulesByFolder = new Map<string, { matches: PathTest; generated: boolean }[]>();
  for (const [file, text] of files) {
    if (!/(^|\/)\.gitattributes$/.test(file)) continue;
    const rules = parseLines(text).flatMap(({ pattern, attributes }) => {
      const generated = generatedSetting(attributes, macros);
      // Attributes of a folder do not reach the files in it.
      const forFiles = !pattern.startsWith('[attr]') && !pattern.endsWith('/');
      return generated !== undefined && forFiles ? [{ matches: patternTest(pattern), generated }] : [];
    });
    rulesByFolder.set(parentFolder(file), rules);
  }
  return (path) => {
    for (let folder = parentFolder(path); ; folder = parentFolder(folder)) {
      const inside = folder ? path.slice(folder.length + 1) : path;
      const rule = rulesByFolder.get(folder)?.findLast(({ matches }) => matches(inside));
      if (rule || folder === '') return rule?.generated ?? false;
    }
  };
}

/** The name of the clean filter of each of `paths` that has one. */
export async function cleanFilters(place: GitPlace, paths: readonly string[], env?: Env): Promise<Map<string, string>> {
  const args = ['check-attr', '--cached', '-z', '--stdin', 'filter'];
  const fields = splitFields((await runGit(place, args, { input: joinFields(paths), env })).stdout);
  const named = paths.map((path, at) => [path, fields[3 * at + 2] ?? 'unspecified'] as const);
  return new Map(named.filter(([, name]) => !['unspecified', 'unset', 'set'].includes(name)));
}
