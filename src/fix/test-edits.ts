// Tells an edit that can only add to a project's tests from one that might weaken them. In doubt it is the second.
import { posix } from 'node:path';
import { changedLines, type DiffLine, type FileDiff } from '../core/change.js';
import { splitLines } from '../core/text.js';
import { fileStem, isEnvironmentPath, isSourcePath, isTestPath } from '../prompt/path-kinds.js';

export const TEST_CASE =
  /^\s*(?:(?:it|test)(?:\.each)?\s*\(|(?:async\s+)?def\s+test|func\s+Test|#\[(?:\w+::)?test\]|@Test\b|it\s+['"])/;
const DECORATOR = /^\s*(?:@|#\[)/;
const CASE_NAME = /\b(?:def|func|fn|function|void)\s+(\w+)/;
/** What switches a case off, switches all the others off, or ends the run. */
const SKIPS_OR_FOCUSES = new RegExp(
  [
    /[.[]['"]?(?:only|skip\w*|todo|fails|failing|runIf)\b|\b[xf](?:it|test|describe|context|specify)\b\s*[('"]/,
    /\b(?:only|skip|todo|focus)\s*:|:(?:focus|skip)\b|^\s*(?:skip|pending)\b|\bmarkTest(?:Skipped|Incomplete)\b/,
    /\b(?:xfail|expectedFailure|SkipTest|importorskip|collect_ignore\w*)\b|@(?:skip\w*|Disabled\w*|Ignore)\b|#\[ignore/,
    /\.Skip(?:f|Now)?\(|\bfunc\s+(?:TestMain|init)\(|\b(?:process|sys|os|pytest|System)\._?[eE]xit\b/,
    /^\s*(?:focus|exit|abort)\b|\b[xf]describe\b|\b[FPX](?:It|Describe|Context|When|Entry)\(/,
    /\bassume(?:True|False|That)\b|\benabled\s*=\s*false|\/\/\s*(?:go:|\+)build\b/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
const RUNNER_FILE =
  /^(?:conftest\.py|__init__\.py|sitecustomize\.py|pytest\.ini|tox\.ini|noxfile\.py|phpunit\.xml.*|(?:spec|test|rails)_helper\.\w+|(?:GNU)?[Mm]akefile.*|Rakefile|CMakeLists\.txt|meson\.build|justfile|tsconfig.*\.json|\..+)$|\.(?:config|conf|setup|workspace)\.\w+$|^(?:global[-_]?)?(?:set-?up|teardown)(?:[-_]?(?:tests?|files?))?\.\w+$/i;
/** A source file may end in its own tests, from such a line or its first case on. */
const INLINE_TESTS = /^\s*#\[cfg\(.*\btest\b|\bimport\.meta\.vitest\b/;
/** Names that some runners take for tests, though source may have them too. */
const MAY_BE_TEST = /^tests?$|\.cy$|[a-z]IT$/;
/** Strings and comments. What is opened and not closed stays behind. */
const NOT_CODE = /("{3}|'{3})[\s\S]*?\1|`[^`]*`|\/\*[\s\S]*?\*\/|(["'])(?:\\.|(?!\2)[^\\\n])*\2|(?:\/\/|#(?![[\w])).*/g;
const INNERMOST_BRACKETS = /\([^()[\]{}]*\)|\[[^()[\]{}]*\]|\{[^()[\]{}]*\}/g;
const CASE_AS_CALL = /^\s*(?:it|test|describe)(?:\.each)?\s*\(/;

/** Files that say which tests run, or how. */
function configuresTests(path: string): boolean {
  return RUNNER_FILE.test(posix.basename(path)) || isEnvironmentPath(path) || /(?:^|\/)__mocks__\//.test(path);
}

const indentOf = (text: string): number => text.search(/\S/);
const isRemark = (text: string): boolean => /^\s*(?:$|\/\/|#(?!\[))/.test(text);

/** The code without its strings and comments, and with a § for each pair of brackets and all that is in it. */
function outline(text: string): string {
  let code = text.replace(NOT_CODE, '');
  while (code.search(INNERMOST_BRACKETS) >= 0) code = code.replace(INNERMOST_BRACKETS, '§');
  return code;
}

/** Whether these lines are whole cases, which the line after them does not belong to. */
function areWholeCases(added: string[], following: string | undefined, oldText: string): boolean {
  const lines = added.filter((text) => !isRemark(text));
  const [first] = lines;
  // A comment by itself may be a directive, or a line of expected output.
  if (first === undefined) return added.every((text) => text.trim() === '');
  const depth = indentOf(first);
  const code = outline(added.join('\n'));
  if (/[()[\]{}`'"]|\/\*|\*\//.test(code) || indentOf(following ?? '') > depth) return false;
  if (CASE_AS_CALL.test(first)) return /^(?:(?:it|test|describe)(?:\.each§)?§;?)+$/.test(code.replace(/\s/g, ''));
  const outer = lines.filter((text) => indentOf(text) <= depth);
  const isNew = (text: string): boolean => {
    const name = CASE_NAME.exec(text)?.[1];
    // In Python and Ruby, a second case of one name replaces the first.
    return !name || !new RegExp(`\\b${name}\\b`).test(oldText);
  };
  const belongsToCase = (text: string, at: number): boolean =>
    TEST_CASE.test(text) ||
    /^\s*(?:[\])}]+[\])};,:]*|end)\s*$/.test(text) ||
    (DECORATOR.test(outer[at - 1] ?? '') && CASE_NAME.test(text));
  return (
    TEST_CASE.test(first) &&
    outer.every((text, at) => indentOf(text) === depth && belongsToCase(text, at) && isNew(text))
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
    const isDecorated = DECORATOR.test(all.slice(0, start).findLast((text) => !isRemark(text)) ?? '');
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

/** The number of the line at which a source file's own tests start, with the attributes above them. */
function startOfTests(text: string | null): number {
  const lines = splitLines(text ?? '');
  const first = lines.findIndex((line) => INLINE_TESTS.test(line) || TEST_CASE.test(line));
  if (first < 0) return Number.POSITIVE_INFINITY;
  const lastOfSource = lines.slice(0, first).findLastIndex((line) => !isRemark(line) && !DECORATOR.test(line));
  return lines.findIndex((line, at) => at > lastOfSource && !isRemark(line)) + 1;
}

/** A new file among the tests that is no test itself may be loaded by the others, or stand in for what they test. */
function isTestItself({ path, newText }: FileDiff): boolean {
  const hasCase = splitLines(newText ?? '').some((line) => TEST_CASE.test(line));
  return isSourcePath(path) && (hasCase || isTestPath(posix.basename(path)));
}

/** The changed lines that are part of a test. */
function testLines(diff: FileDiff): DiffLine[] {
  if (isTestPath(diff.path) || isTestPath(diff.oldPath) || MAY_BE_TEST.test(fileStem(diff.oldPath)))
    return changedLines(diff);
  const [before, after] = [startOfTests(diff.oldText), startOfTests(diff.newText)];
  return changedLines(diff).filter(({ oldLine, newLine }) => (oldLine ? oldLine >= before : (newLine ?? 0) >= after));
}

/** Whether the edit leaves every test that there was to run as it did. */
export function keepsTests(diff: FileDiff): boolean {
  if (configuresTests(diff.path) || configuresTests(diff.oldPath)) return false;
  const changed = testLines(diff);
  if (changed.some(({ kind, text }) => kind === '+' && SKIPS_OR_FOCUSES.test(text))) return false;
  if (diff.status === 'added') return diff.content !== 'link' && (!isTestPath(diff.path) || isTestItself(diff));
  // A test that is moved, or whose mode changes, may no longer be found.
  if (isTestPath(diff.oldPath) && (diff.status !== 'modified' || diff.oldMode !== diff.newMode || changed.length === 0))
    return false;
  return changed.length === 0 || onlyAddsCases(diff, changed);
}
