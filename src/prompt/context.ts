import { statSync } from 'node:fs';
import { posix } from 'node:path';
import type { FileDiff } from '../core/change.js';
import { wordSet } from '../core/collections.js';
import { escapeRegExp } from '../core/text.js';
import type { Repo } from '../git/repo.js';
import { GitError, gitHasStarted } from '../git/run.js';
import { type GrepMatch, grepTree, treeEntries } from '../git/tree.js';
import { pathText } from './diff-text.js';
import { definitionOn, isComment, MAX_LINE_LENGTH } from './outline.js';
import { fileStem, isHandWrittenSource, isSourcePath, isTestPath, testedFileFinder } from './path-kinds.js';
import { remainingUsers } from './remaining-users.js';
import { readSurroundings, redefinedNames, type Surroundings } from './surroundings.js';
import type { ContextNote } from './types.js';

/** A changed file, which is read only when asked about: the first few are enough to start the search. */
class Changed {
  private read?: Surroundings;
  readonly redefined: string[];

  constructor(readonly diff: FileDiff) {
    this.redefined = redefinedNames(diff);
  }

  get around(): Surroundings {
    // The lines around a view are those that it leaves out on purpose.
    this.read ??= readSurroundings(this.diff.view ? { ...this.diff, newText: null } : this.diff);
    return this.read;
  }
}

/** A word to look for in other files: a symbol, or a module's name in an import. */
interface Wanted {
  word: string;
  forPath: string;
  isModule: boolean;
}

// Context has a small share of a prompt, so a few examples of each kind are all that would fit.
const MAX_WORDS = 16;
const MAX_USES = 5;
const MAX_TESTS = 5;
const IMPORT = /^\s*(import|from|use|using|#include)\b|\brequire(_relative)?\b|\bfrom ['"]/;
const COMMON_WORDS = wordSet('main index init __init__ mod lib new get set run test default constructor types utils');

function* symbolsOf(files: readonly Changed[]): Generator<Wanted> {
  for (const { diff, redefined } of files)
    for (const word of redefined) yield { word, forPath: diff.path, isModule: false };
  for (const { diff, around } of files)
    for (const word of around.edited) yield { word, forPath: diff.path, isModule: false };
}

function* modulesOf(files: readonly Changed[]): Generator<Wanted> {
  for (const { diff, redefined, around } of files) {
    const mayAffectUsers = diff.status !== 'modified' || redefined.length + around.edited.length > 0;
    if (mayAffectUsers && isSourcePath(diff.oldPath))
      yield { word: fileStem(diff.oldPath), forPath: diff.path, isModule: true };
  }
}

function firstUsable(wanted: Iterable<Wanted>, most: number): Wanted[] {
  const distinct = new Map<string, Wanted>();
  for (const entry of wanted) {
    if (entry.word.length > 2 && !COMMON_WORDS.has(entry.word)) distinct.set(`${entry.word}\0${entry.forPath}`, entry);
    if (distinct.size === most) break;
  }
  return [...distinct.values()];
}

function wantedWords(changed: readonly Changed[]): Wanted[] {
  // Added files are left out: no existing code can use them.
  const existing = changed.filter(({ diff }) => diff.status !== 'added' && !isTestPath(diff.path));
  return [...firstUsable(symbolsOf(existing), MAX_WORDS), ...firstUsable(modulesOf(existing), MAX_WORDS / 2)];
}

/** Lines of hand-written code that the diff does not show already. */
function quotable(hits: readonly GrepMatch[], diffs: readonly FileDiff[]): GrepMatch[] {
  const byPath = new Map(diffs.map((diff) => [diff.path, diff]));
  return hits.filter(
    ({ path, line, text }) =>
      text.length < MAX_LINE_LENGTH &&
      isHandWrittenSource(path) &&
      (IMPORT.test(text) || !isComment(text)) &&
      !byPath.get(path)?.hunks.some(({ lines }) => lines.some(({ newLine }) => newLine === line)),
  );
}

function findUses({ word, isModule }: Wanted, hits: readonly GrepMatch[]): GrepMatch[] {
  const mentions = new RegExp(`(?<![\\w$])${escapeRegExp(word)}(?![\\w$])`);
  return hits
    .filter(({ text }) => mentions.test(text) && IMPORT.test(text) === isModule && definitionOn(text)?.name !== word)
    .sort((a, b) => Number(isTestPath(a.path)) - Number(isTestPath(b.path)));
}

function joinAtMost(items: readonly string[], most: number, separator: string): string {
  return [...items.slice(0, most), ...(items.length > most ? ['… and more'] : [])].join(separator);
}

function quoteUses(found: readonly GrepMatch[]): string {
  const lines = found.map(({ path, line, text }) => `${pathText(path)}:${line}: ${text.trim()}`);
  return joinAtMost(lines, MAX_USES, '\n');
}

/** Tests named for a changed file, and tests that use it. */
function testNotes(paths: readonly string[], files: readonly string[], uses: [Wanted, GrepMatch[]][]): ContextNote[] {
  const testedFile = testedFileFinder(paths);
  const tests = new Map(paths.map((path) => [path, new Set<string>()]));
  for (const file of files) tests.get(testedFile(file) ?? '')?.add(pathText(file));
  for (const [{ forPath }, hits] of uses) {
    for (const { path } of hits) if (isTestPath(path)) tests.get(forPath)?.add(pathText(path));
  }
  return [...tests]
    .filter(([, names]) => names.size > 0)
    .map(([forPath, names]) => ({
      forPath,
      text: `Tests of ${pathText(forPath)}: ${joinAtMost([...names], MAX_TESTS, ', ')}`,
    }));
}

interface Search {
  files: string[];
  hits: GrepMatch[];
  /** The folder that was searched, where the repository is too large to search whole. */
  folder: string | null;
}

/** The index takes about 100 bytes a file, and its size tells how large the repository is at no cost. */
const LARGE_INDEX_BYTES = 500_000;
const SMALL_INDEX_BYTES = 30_000;
// Every commit waits for this search. Past these the reviewer gets less context, and still the whole diff.
const MAX_FOLDER_FILES = 5000;
const MAX_HITS = 400;

/**
 * Lists files and looks for `words`, at a cost that does not grow with the change. Reading every file of a large
 * repository would take seconds, so there only the folder of `near` is searched.
 */
async function searchNear(repo: Repo, head: string, near: string, words: string[]): Promise<Search> {
  const indexBytes = statSync(repo.indexFile, { throwIfNoEntry: false })?.size ?? 0;
  const grep = async (tree: string): Promise<GrepMatch[]> =>
    words.length > 0 ? grepTree(repo, tree, words, MAX_HITS, { isSmall: indexBytes <= SMALL_INDEX_BYTES }) : [];
  if (indexBytes <= LARGE_INDEX_BYTES) {
    const [entries, hits] = await Promise.all([treeEntries(repo, head), grep(head)]);
    return { files: entries.map(({ path }) => path), hits, folder: null };
  }
  const folder = posix.dirname(near);
  const entries = folder === '.' ? [] : await treeEntries(repo, `${head}:${folder}`);
  const files = entries.map(({ path }) => `${folder}/${path}`);
  const hits = files.length > 0 && files.length <= MAX_FOLDER_FILES ? await grep(`${head}:${folder}`) : [];
  return { files, hits: hits.map((hit) => ({ ...hit, path: `${folder}/${hit.path}` })), folder };
}

async function search(
  repo: Repo,
  head: string,
  sources: readonly string[],
  wanted: readonly Wanted[],
): Promise<Search> {
  const nothing = { files: [], hits: [], folder: null };
  const near = wanted[0]?.forPath ?? sources[0];
  if (near === undefined) return nothing;
  try {
    return await searchNear(repo, head, near, [...new Set(wanted.map(({ word }) => word))]);
  } catch (error) {
    // The folder may be gone with this change, or missing from a partial clone. A review can do without it.
    if (error instanceof GitError) return nothing;
    throw error;
  }
}

/** Notes on what lies around a change, most useful first. `shown` lists the other files that they quote. */
export async function gatherContext(
  repo: Repo,
  head: string,
  diffs: readonly FileDiff[],
): Promise<{ notes: ContextNote[]; shown: string[] }> {
  const outlined = diffs.filter(({ view }) => view?.removedNames);
  const users = outlined.length > 0 ? [...(await remainingUsers(repo, head, outlined))] : [];
  const userNotes = users.map(([forPath, found]) => ({
    forPath,
    text: `May still use what ${pathText(forPath)} had:\n${quoteUses(found)}`,
  }));
  const changed = diffs.map((diff) => new Changed(diff));
  const sources = diffs.map(({ path }) => path).filter((path) => isSourcePath(path) && !isTestPath(path));
  const wanted = wantedWords(changed.filter(({ diff }) => !(diff.view && diff.status === 'deleted')));
  const own = (kind: 'warnings' | 'functions'): ContextNote[] =>
    changed.flatMap(({ diff, around }) => around[kind].map((text) => ({ forPath: diff.path, text })));
  const [{ files, hits, folder }, { warnings, functions }] = await Promise.all([
    search(repo, head, sources, wanted),
    gitHasStarted().then(() => ({ warnings: own('warnings'), functions: own('functions') })),
  ]);

  const candidates = quotable(hits, diffs);
  const uses = wanted
    .map((entry): [Wanted, GrepMatch[]] => [entry, findUses(entry, candidates)])
    .filter(([, found]) => found.length > 0);
  const useNotes = uses.map(([{ word, forPath, isModule }, found]) => {
    const title = `${isModule ? 'Imports' : 'Uses'} of ${pathText(word)}${folder ? ` under ${pathText(folder)}` : ''}:`;
    return { forPath, text: `${title}\n${quoteUses(found)}` };
  });

  const quoted = new Set([...users, ...uses].flatMap(([, found]) => found.slice(0, MAX_USES).map(({ path }) => path)));
  for (const { path } of diffs) quoted.delete(path);
  return {
    notes: [...userNotes, ...warnings, ...testNotes(sources, files, uses), ...useNotes, ...functions],
    shown: [...quoted].sort(),
  };
}
