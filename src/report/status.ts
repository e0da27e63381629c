import { blockingFindings, type Finding } from '../core/finding.js';
import { oneLine, plural } from '../core/text.js';
import type { Decision } from '../findings/decide.js';
import { shortId } from '../git/commits.js';
import { pathText } from './labels.js';
import { dismissStep } from './next-steps.js';
import type { View } from './render.js';
import { findingCard } from './terminal/card.js';
import { fitList, message, paint, type Style, spaced, usableWidth } from './terminal/layout.js';

const STYLES = {
  passed: 'green',
  blocked: 'red',
  failed: 'red',
  'under-review': 'cyan',
  unread: 'yellow',
} satisfies Record<string, Style>;
export const COMMIT_STATES = Object.keys(STYLES) as (keyof typeof STYLES)[];
/** Of more passed commits than this, only the latest are listed. */
const MOST_PASSED = 20;

export interface CommitStatus {
  commit: string;
  subject: string;
  state: keyof typeof STYLES;
  /** Why it waits, or why its review failed. */
  detail: string | null;
  /** The open ones. */
  findings: Finding[];
}

export interface Status {
  schemaVersion: 1;
  /** Oldest first. */
  commits: CommitStatus[];
  /** Reviews under way for other branches, or for an agent's commit that its time-out cut short. */
  otherReviews: { worktree: string; files: string[]; isCommitted: boolean }[];
  notices: string[];
  next: string[];
}

export function statusResult({ commits }: Status): Decision['result'] {
  if (commits.some(({ state }) => state === 'blocked')) return 'blocked';
  return commits.some(({ state }) => state === 'failed') ? 'incomplete' : 'passed';
}

export function statusSteps(
  commits: readonly CommitStatus[],
  fixCommand: string | undefined,
  byAgent: boolean,
): string[] {
  const has = (state: CommitStatus['state']): boolean => commits.some((commit) => commit.state === state);
  const blocking = blockingFindings({ findings: commits.flatMap(({ findings }) => findings) });
  const disputable = blocking.find(({ source }) => source === 'model');
  const isFixable = blocking.length > 0 && blocking.every(({ source }) => source === 'model');
  const later = commits.slice(commits.findLastIndex(({ state }) => state === 'blocked') + 1);
  const fix = later.every(({ state }) => state === 'passed') ? 'Fix' : 'Unless a later commit has mended it, fix';
  return [
    has('blocked') &&
      (isFixable && !byAgent ? `${fix} it, then commit: ${fixCommand}` : `${fix} what blocks, in a new commit.`),
    disputable && dismissStep(disputable, byAgent),
    has('failed') && 'Check the set-up: reviewgate doctor',
    has('under-review') && 'Wait for the result: reviewgate status --wait',
    !has('under-review') &&
      (has('unread') || has('failed')) &&
      'Review now, ahead of the push: reviewgate status --wait',
  ].filter((step) => typeof step === 'string');
}

/** Ends in a newline. */
export function renderStatus({ commits, otherReviews, notices, next }: Status, view: View): string {
  const { asTyped = String } = view;
  const width = usableWidth(view);
  const hidden = new Set(commits.filter(({ state }) => state === 'passed').slice(0, -MOST_PASSED));
  // A finding is shown under the last commit that it concerns.
  const lastWith = new Map(commits.flatMap((commit) => commit.findings.map(({ id }) => [id, commit])));
  const lines = commits.flatMap((each) => {
    const { commit, subject, state, detail, findings } = each;
    if (hidden.has(each)) return [];
    const label = paint(view.color, state.replace('-', ' ').padEnd(12), STYLES[state]);
    const cards = findings
      .filter(({ id }) => lastWith.get(id) === each)
      .flatMap((finding) => findingCard(finding, { ...view, width: width - 2 }, finding.blocking ? 'card' : 'line'));
    return [
      `${paint(view.color, shortId(commit), 'dim')}  ${label}  ${oneLine(subject, width - 23)}`,
      ...[...(detail ? message(asTyped(detail)) : []), ...cards].map((line) => `  ${line}`),
    ];
  });
  const others = otherReviews.flatMap(({ worktree, files, isCommitted }) => {
    const what = isCommitted
      ? `a commit in ${pathText(worktree)}`
      : 'a commit that has not been made yet; repeating it joins the review';
    return [`Under review: ${what}`, `  ${fitList(files.map(pathText), width - 2)}`];
  });
  const earlier = hidden.size > 0 ? [paint(view.color, `${plural(hidden.size, 'earlier commit')} passed`, 'dim')] : [];
  const list = commits.length > 0 ? [...earlier, ...lines] : ['No unpushed commits.'];
  return `${spaced([list, others, [...notices, ...next].flatMap((text) => message(asTyped(text)))]).join('\n')}\n`;
}
