import { resolve } from 'node:path';
import picomatch from 'picomatch';
import { groupBy } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { pathFrom } from '../core/paths.js';
import { nearMiss } from '../core/suggest.js';
import { ancestorFolders, parentFolder } from './names.js';
import type { Repo } from './repo.js';
import type { Fold } from './spelling.js';

const EXCLUDE = /^:(?:[!^]|\(exclude\))/;
const FROM_ROOT = /^:(?:\/|\(top\))/;

export type PathTest = (path: string) => boolean;

/** git's wildcards: `*`, `?` and `[…]`. Braces, brackets of other shapes and a leading `!` are plain characters. */
function wildcardTest(pattern: string, starCrossesFolders = false): PathTest {
  const plain = pattern.replace(/\\.|[(){}|+@"]/gs, (found) => (found.length > 1 ? found : `\\${found}`));
  const options = { dot: true, nonegate: true, posix: true, bash: starCrossesFolders, strictSlashes: true };
  const regex = picomatch.makeRe(plain || '/', { ...options, fastpaths: false });
  return (path) => regex.test(path);
}

/** A line of an attributes or sparse-checkout file: with no slash, it matches a name at any depth. */
export function patternTest(pattern: string): PathTest {
  const matches = wildcardTest(pattern.replace(/^\//, ''));
  return pattern.includes('/') ? matches : (path) => matches(path.slice(path.lastIndexOf('/') + 1));
}

function coverage(specs: readonly string[]): PathTest {
  const names = new Set(specs.map((spec) => (spec === '.' ? '' : spec.replace(/\/$/, ''))));
  const wildcards = specs.filter((spec) => /[*?[]/.test(spec)).map((spec) => wildcardTest(spec, true));
  return (path) => {
    for (let part = path; part !== ''; part = parentFolder(part)) if (names.has(part)) return true;
    return names.has('') || wildcards.some((matches) => matches(path));
  };
}

/**
 * Root-relative pathspecs: a file, a folder, a wildcard, or `:!` and one of those to leave it out.
 * Matched here, since a command line can carry neither thousands of names nor one that is not UTF-8.
 */
export function pathspecTest(specs: readonly string[]): PathTest {
  const wanted = specs.filter((spec) => !EXCLUDE.test(spec));
  const included = coverage(wanted.length > 0 ? wanted : ['.']);
  const excluded = coverage(specs.filter((spec) => EXCLUDE.test(spec)).map((spec) => spec.replace(EXCLUDE, '')));
  return (path) => included(path) && !excluded(path);
}

/** Paths as typed in the folder that the command was run in, as pathspecs from the repository's root. */
export function rootPathspecs(repo: Repo, typed: readonly string[]): string[] {
  return typed.map((text) => {
    const name = text.replace(EXCLUDE, '');
    if (name === '') throw new UsageError('an empty path names no file', 'Use . for the current folder.');
    const full = resolve(repo.root, FROM_ROOT.test(name) ? '' : repo.prefix, name.replace(FROM_ROOT, ''));
    const spec = pathFrom(repo.root, full);
    if (spec === null) {
      throw new UsageError(`${text} is outside the repository`, `Name a path inside ${repo.root}.`);
    }
    return (name === text ? '' : ':!') + (spec || '.');
  });
}

/** `specs` in the spelling of `files`. A file's exact name means that file; a folder is one with all its spellings. */
export function respelt(specs: readonly string[], files: readonly string[], fold: Fold): string[] {
  const exact = new Set(files);
  const known = groupBy([...exact, ...ancestorFolders(files)], fold);
  const spellings = (name: string): string[] => {
    if (exact.has(name)) return [name];
    const alike = known.get(fold(name));
    if (alike) return alike;
    const [matches, matchesAlike] = [coverage([name]), coverage([fold(name)])];
    const found = files.some(matches) ? [] : [...exact].filter((path) => matchesAlike(fold(path)));
    return found.length > 0 ? found : [name];
  };
  return specs.flatMap((spec) =>
    EXCLUDE.test(spec) ? spellings(spec.replace(EXCLUDE, '')).map((name) => `:!${name}`) : spellings(spec),
  );
}

/** A misspelt path must not end as "nothing to review". */
export function requireMatches(specs: readonly string[], files: readonly string[]): void {
  const known = new Set([...files, ...ancestorFolders(files), '.']);
  const unmatched = specs.find((spec) => !known.has(spec) && !EXCLUDE.test(spec) && !files.some(coverage([spec])));
  if (unmatched === undefined) return;
  const guess = nearMiss(unmatched, known);
  throw new UsageError(
    `the path ${unmatched} matches no file on either side of the change`,
    guess ? `Did you mean ${guess}?` : 'Check the spelling. An ignored or untracked file needs `git add` first.',
  );
}
