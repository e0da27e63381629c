// Tells an edit that can only add to a project's tests from one that might weaken them. In doubt it is the second.
import { posix } from 'node:path';
import { changedLines, type DiffLine, type FileDiff } from '../core/change.js';
import { splitLines } from '../core/text.js';
import { isEnvironmentPath, isTestPath } from '../prompt/path-kinds.js';

export const TEST_CASE =
  /^\s*(?:(?:it|test)\s*\(|(?:async\s+)?def\s+test|func\s+Test|#\[(?:\w+::)?test\]|@Test\b|it\s+['"])/;
const CASE_NAME = /\b(?:def|func|fn|function)\s+(\w+)/;
/** What switches a case off, switches all the others off, or ends the run. */
const SKIPS_OR_FOCUSES = new RegExp(
  [
    /[.[]['"]?(?:only|skip\w*|todo|fails|failing|runIf)\b|\b[xf](?:it|test|describe|context|specify)\b\s*[('"]/,
    /\b(?:only|skip|todo|focus)\s*:|:(?:focus|skip)\b|^\s*(?:skip|pending)\b|\bmarkTest(?:Skipped|Incomplete)\b/,
    /\b(?:xfail|expectedFailure|SkipTest|importorskip|collect_ignore\w*)\b|@(?:skip\w*|Disabled\w*|Ignore)\b|#\[ignore/,
    /\.Skip(?:f|Now)?\(|\bfunc\s+(?:TestMain|init)\(|\b(?:process|sys|os|pytest)\._?[eE]xit\b/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
const RUNNER_FILE =
  /^(?:conftest\.py|__init__\.py|sitecustomize\.py|pytest\.ini|tox\.ini|noxfile\.py|phpunit\.xml.*|(?:spec|test|rails)_helper\.\w+|(?:GNU)?[Mm]akefile.*|Rakefile|CMakeLists\.txt|meson\.build|justfile|tsconfig.*\.json|\..+)$|\.(?:config|conf|setup|workspace)\.\w+$|^(?:global[-_]?)?(?:set-?up|teardown)(?:[-_]?(?:tests?|files?))?\.\w+$/i;
/** Rust keeps tests in the file that they test, from here on. */
const INLINE_TESTS = /^\s*#\[cfg\(test\)\]/;

/** Files that say which tests run, or how. */
export function configuresTests(path: string): boolean {
  return RUNNER_FILE.test(posix.basename(path)) || isEnvironmentPath(path) || /(?:^|\/)__mocks__\//.test(path);
}

const indentOf = (text: string): number => text.search(/\S/);
const isRemark = (text: string): boolean => /^\s*(?:$|\/\/|#(?!\[))/.test(text);

/** Whether these lines are whole cases, which the line after them does not belong to. */
function areWholeCases(added: string[], following: string | undefined, oldText: string): boolean {
  const lines = added.filter((text) => !isRemark(text));
  const [first] = lines;
  if (first === undefined) return true;
  const depth = indentOf(first);
  const outer = lines.filter((text) => indentOf(text) <= depth);
  const isNew = (text: string): boolean => {
    const name = CASE_NAME.exec(text)?.[1];
    // In Python and Ruby, a second case of one name replaces the first.
    return !name || !new RegExp(`\\b${name}\\b`).test(oldText);
  };
  const belongsToCase = (text: string, at: number): boolean =>
    TEST_CASE.test(text) ||
    /^\s*(?:[\])}]+[\])};,:]*|end)\s*$/.test(text) ||
    (/^\s*(?:#\[|@)/.test(outer[at - 1] ?? '') && CASE_NAME.test(text));
  const all = lines.join('\n');
  const count = (pattern: RegExp): number => all.match(pattern)?.length ?? 0;
  return (
    TEST_CASE.test(first) &&
    outer.every((text, at) => indentOf(text) === depth && belongsToCase(text, at) && isNew(text)) &&
    count(/[({[]/g) === count(/[)}\]]/g) &&
    count(/\/\*/g) === count(/\*\//g) &&
    [/`/g, /"""/g, /'''/g].every((quote) => count(quote) % 2 === 0) &&
    (following === undefined || indentOf(following) <= depth)
  );
}

function onlyAddsCases({ newText, oldText }: FileDiff, changed: DiffLine[]): boolean {
  if (newText === null || oldText === null || changed.some(({ kind }) => kind === '-')) return false;
  const all = splitLines(newText);
  const isAdded = new Set(changed.map(({ newLine }) => (newLine ?? 0) - 1));
  return [...isAdded].every((start) => {
    if (isAdded.has(start - 1)) return true;
    let end = start;
    while (isAdded.has(end)) end++;
    // A decorator before it would now be the new case's.
    const isDecorated = /^\s*(?:@|#\[)/.test(all.slice(0, start).findLast((text) => !isRemark(text)) ?? '');
    return (
      !isDecorated &&
      areWholeCases(
        all.slice(start, end),
        all.slice(end).find((text) => !isRemark(text)),
        oldText,
      )
    );
  });
}

/** The changed lines that are part of a test. */
function testLines(diff: FileDiff): DiffLine[] {
  if (isTestPath(diff.path) || isTestPath(diff.oldPath)) return changedLines(diff);
  const start = (text: string | null): number =>
    splitLines(text ?? '').findIndex((line) => INLINE_TESTS.test(line)) + 1 || Number.POSITIVE_INFINITY;
  const [before, after] = [start(diff.oldText), start(diff.newText)];
  return changedLines(diff).filter(({ oldLine, newLine }) => (oldLine ? oldLine >= before : (newLine ?? 0) >= after));
}

/** Whether the edit leaves every test that there was to run as it did. */
export function keepsTests(diff: FileDiff): boolean {
  if (configuresTests(diff.path) || configuresTests(diff.oldPath)) return false;
  const changed = testLines(diff);
  if (changed.some(({ kind, text }) => kind === '+' && SKIPS_OR_FOCUSES.test(text))) return false;
  if (diff.status === 'added') return diff.content !== 'link';
  // A test that is moved, or whose mode changes, may no longer be found.
  if (isTestPath(diff.oldPath) && (diff.status !== 'modified' || diff.oldMode !== diff.newMode || changed.length === 0))
    return false;
  return changed.length === 0 || onlyAddsCases(diff, changed);
}
