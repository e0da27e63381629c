// What the runs of a test show. Pure.
import type { FileDiff } from '../core/change.js';
import type { Finding, ProofTest } from '../core/finding.js';
import type { ProcessResult } from '../core/platform/process-group.js';

export interface TestRun {
  /** `unclear`: it failed, but for want of a program, time or memory. `refused`: it never started. */
  ending: 'passed' | 'failed' | 'unclear' | 'refused';
  output: string;
}

/** From `timeout`, from a shell that cannot start a program, and from being killed. */
const UNCLEAR_CODES = [null, 124, 126, 127, 137, 143];
/** The same, where a test runner stands between and exits with a code of its own. */
const UNCLEAR_OUTPUT =
  /command not found|sh: (?:\d+: )?\S+: not found|spawn\w* \S+ ENOENT|executable file not found|_execute_child|timed out (?:after|in)|TimeoutExpired|ETIMEDOUT|Exceeded timeout/i;
/** The change's own mistake, or only something that the sandbox lacks. */
const MISSING_OUTPUT =
  /Cannot find (?:module|package)|No module named|ENOENT|No such file|EPERM|EROFS|not permitted|Read-only file system|ENETUNREACH|Network is unreachable|EAI_AGAIN|name resolution|ECONNREFUSED|Connection refused/i;

export function endingOf({ exitCode, ended, stdout, stderr }: ProcessResult): TestRun['ending'] {
  if (ended) return 'unclear';
  if (exitCode === 0) return 'passed';
  return UNCLEAR_CODES.includes(exitCode) || UNCLEAR_OUTPUT.test(`${stdout}\n${stderr}`) ? 'unclear' : 'failed';
}

const wordsIn = (text: string): Set<string> => new Set(text.match(/[\p{L}_$][\p{L}\p{N}_$]*/gu));

/** The finding's file is new, or the test fails before the change over a name that the change adds to a file. */
function baseLacksCode({ file }: Finding, test: ProofTest, before: TestRun, diffs: readonly FileDiff[]): boolean {
  if (diffs.some(({ path, oldPath, oldBlob }) => path === file && (oldBlob === null || oldPath !== path))) return true;
  const used = wordsIn([test.command, ...test.files.map(({ content }) => content)].join('\n'));
  const missed = [...wordsIn(before.output)].filter((word) => used.has(word));
  return diffs.some(({ oldText, newText }) => {
    const [had, has] = [wordsIn(oldText ?? ''), wordsIn(newText ?? '')];
    return missed.some((word) => has.has(word) && !had.has(word));
  });
}

/** For a test that fails after the change. `ask`: only a fresh call can tell whether it is the failure described. */
export function compareRuns(
  finding: Finding,
  test: ProofTest,
  { before, after }: { before: TestRun; after: TestRun },
  diffs: readonly FileDiff[],
): 'reproduced' | 'not-reproduced' | 'ask' {
  if (before.ending === 'passed') return MISSING_OUTPUT.test(after.output) ? 'ask' : 'reproduced';
  return before.ending !== 'refused' && baseLacksCode(finding, test, before, diffs) ? 'ask' : 'not-reproduced';
}
