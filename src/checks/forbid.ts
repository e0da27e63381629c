import { runInNewContext } from 'node:vm';
import { isConfigFile } from '../config/files.js';
import type { Rule } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import { messageOf, UsageError } from '../core/errors.js';
import { scopeMatcher } from '../core/glob.js';
import { addedLines, type Hit } from './hit.js';

/** Far more than a pattern needs for the largest change, unless it backtracks without end. */
const TIME_LIMIT_MS = 2000;

function compile(source: string, key: string): RegExp {
  try {
    return new RegExp(source);
  } catch (error) {
    throw new UsageError(`${key} is not a regular expression: ${messageOf(error)}`, 'Correct it in the config.');
  }
}

function ruleHits(rule: Rule, source: string, key: string, diffs: readonly FileDiff[]): Hit[] {
  const pattern = compile(source, key);
  const applies = scopeMatcher(rule.paths);
  // Config files are left out, because a rule's own definition would match its pattern.
  const files = diffs.filter(({ path }) => applies(path) && !isConfigFile(path));
  const candidates = files.flatMap((diff) => addedLines(diff).map((added) => ({ path: diff.path, added })));
  if (candidates.length === 0) return [];

  let current = candidates[0];
  const search = (): typeof candidates =>
    candidates.filter((candidate) => {
      current = candidate;
      return pattern.test(candidate.added.text);
    });
  let matches: typeof candidates;
  try {
    // Only the vm module's timeout can stop a regular expression that is backtracking.
    matches = runInNewContext('search()', { search }, { timeout: TIME_LIMIT_MS });
  } catch {
    throw new UsageError(
      `${key} (/${source}/) did not finish in ${TIME_LIMIT_MS / 1000} s, at ${current?.path}:${current?.added.line}`,
      "Rewrite it without a repeat inside a repeat, such as (a+)+, or narrow the rule's paths.",
    );
  }
  return matches.map(({ path, added }) => ({
    check: 'rules',
    severity: rule.severity ?? 'P1',
    category: 'rule',
    title: rule.message ?? `An added line matches /${source}/`,
    detail: `The project's config forbids added lines that match /${source}/.`,
    suggestion: null,
    file: path,
    lines: [added],
  }));
}

/** Added lines that match the `forbid` pattern of one of the user's rules. */
export function forbiddenHits(diffs: readonly FileDiff[], rules: readonly Rule[]): Hit[] {
  return rules.flatMap((rule, index) =>
    rule.forbid ? ruleHits(rule, rule.forbid, `rules[${index}].forbid`, diffs) : [],
  );
}
