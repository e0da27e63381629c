import { isConfigFile } from '../config/files.js';
import type { FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { guidancePathsFor } from '../prompt/guidance.js';
import { isTestPath } from '../prompt/path-kinds.js';

const TEST_CASE = /^\s*(?:(?:it|test)\s*\(|(?:async\s+)?def\s+test|func\s+Test|#\[(?:\w+::)?test\]|@Test\b|it\s+['"])/;
const MASK = /\[MASKED:[^\]]{1,80}\]/;

/** How many more lines match `pattern` with the diff than without it. */
function gains({ hunks }: FileDiff, pattern: RegExp): number {
  const matching = hunks.flatMap(({ lines }) => lines).filter(({ text }) => pattern.test(text));
  return matching.filter(({ kind }) => kind === '+').length - matching.filter(({ kind }) => kind === '-').length;
}

/** What in a fix goes beyond its findings. A patch with any of these needs a person's yes. */
export function overreach(
  fix: readonly FileDiff[],
  findings: readonly Finding[],
  ownFiles: readonly string[],
): string[] {
  const cited = new Set(findings.map(({ file }) => file));
  const steersTheGate = (path: string): boolean =>
    isConfigFile(path) ||
    ownFiles.includes(path) ||
    path.endsWith('.gitattributes') ||
    guidancePathsFor([path]).includes(path);
  return fix.flatMap((diff) => {
    const { path, oldPath, status } = diff;
    const editsEmbeddedConfig =
      path === 'package.json' && /"reviewgate"\s*:\s*\{/.test(`${diff.oldText}${diff.newText}`);
    if (steersTheGate(path) || steersTheGate(oldPath) || editsEmbeddedConfig)
      return `it edits ${path}, which steers the gate`;
    if (isTestPath(oldPath) && (status === 'deleted' || !isTestPath(path))) return `it deletes the test ${oldPath}`;
    if (gains(diff, TEST_CASE) < 0) return `it deletes a test in ${path}`;
    if (gains(diff, MASK) > 0) return `it puts a masked secret's placeholder in ${path}`;
    const isNewTest = status === 'added' && isTestPath(path);
    return cited.has(path) || cited.has(oldPath) || isNewTest ? [] : `it changes ${path}, which no finding concerns`;
  });
}
