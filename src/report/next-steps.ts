// What a report tells its reader to do next.

import type { ChangedFile } from '../core/change.js';
import type { Env } from '../core/env.js';
import { blockingFindings, type Finding } from '../core/finding.js';
import { typed } from '../core/platform/spelling.js';
import type { Report } from '../core/report.js';
import { oneLine, plural } from '../core/text.js';
import type { Decision } from '../findings/decide.js';
import { type Ruling, similarDismissal } from '../findings/rulings.js';
import { allowSteps } from './excuses.js';
import { isFailedCommand, placeOf } from './labels.js';
import { sandboxSettingSteps, sandboxSteps } from './sandbox.js';

/** More paths than this make a command that nobody wants to copy. */
const MOST_PATHS = 12;
const MOST_DISMISSALS = 3;

const GIT_COMMANDS: Partial<Record<Report['trigger'], string>> = { 'pre-commit': 'commit', 'pre-push': 'push' };

/** What the steps depend on, besides the report. */
export interface Situation {
  result: Decision['result'];
  byAgent: boolean;
  /** The command that fixes the change, where a fixer could. */
  fixCommand?: string;
  /** The pull request that was reviewed. */
  pull?: number;
  /** What blocks is in commits that are made already: some that no remote has, or some that these remotes have. */
  inHistory?: { unpublished: boolean; remotes: string[] };
  /** The agent whose sandbox kept the models from reading the change. */
  stoppedBy?: string;
  /** The run could not be stored, so no later command knows its findings. */
  isForgotten?: boolean;
  /** Nobody was waiting, so more commits may have been made by the time that it is read. */
  inBackground?: boolean;
}

export function fixCommand(runArguments: string[]): string {
  return typed.command(['reviewgate', 'run', '--fix', ...runArguments]);
}

/** Narrows a command to the files that a hook judged, so that it starts from that verdict. */
export function pathArguments(files: readonly ChangedFile[], env: Env): string[] {
  const paths = [...new Set(files.flatMap(({ path, oldPath }) => [path, oldPath]))];
  // git runs hooks at the root, while the person may be in a folder below it.
  const fromRoot = env.GIT_PREFIX ? ':/' : '';
  return paths.length > MOST_PATHS ? [] : ['--', ...paths.map((path) => fromRoot + path)];
}

export function waysToSkip(trigger: Report['trigger'], byAgent: boolean): string[] {
  const command = GIT_COMMANDS[trigger];
  return command && !byAgent ? [`Skip the review once: ${typed.withoutGate(command)}`] : [];
}

function afterFailure(report: Report, { byAgent }: Situation): string[] {
  if (byAgent) return ['No review was possible. Stop and ask the person; do not work around the hook.'];
  const skip = waysToSkip(report.trigger, byAgent);
  // Unless a reviewer ran and failed, the report names the remedy, and a retry alone would end the same way.
  if (!report.reviewers.some(({ error }) => error && error.code !== 'CLI_NOT_FOUND')) return skip;
  const command = GIT_COMMANDS[report.trigger];
  const kept = report.files.some(({ status }) => status === 'reviewed') ? ' (it sends only what is left)' : '';
  return [
    'Check the set-up: reviewgate doctor',
    command ? `Retry${kept}: git ${command}` : `Run this again to retry${kept}.`,
    ...skip,
  ];
}

function stepsForHistory({ unpublished, remotes }: NonNullable<Situation['inHistory']>): string[] {
  const others = remotes.join(' and ');
  const commits = others ? 'the commits that no remote has' : 'those commits';
  return [
    ...(unpublished
      ? [`Take the secret out of ${commits} (git rebase -i): removing it in a later one leaves it in history.`]
      : []),
    ...(others
      ? [`This push would copy a secret from ${others} to another place. Have its owner revoke it first.`]
      : []),
  ];
}

function howToMend(
  { fix, target, cycles, maxCycles }: Report,
  { byAgent, fixCommand, inHistory, inBackground }: Situation,
): string[] {
  if (inBackground) return ['For the command that fixes: reviewgate status'];
  if (inHistory) return stepsForHistory(inHistory);
  if (fix?.status === 'applied') return [];
  if (fix && byAgent) return ['The fix was not applied. Stop and ask the person what to do.'];
  if (fix)
    return fix.status === 'none' || fix.remaining?.length
      ? ['Decide on what is still open: fix it by hand, or dismiss it.']
      : [];
  if (!byAgent || ['push', 'doc', 'audit', 'pr'].includes(target.kind))
    return fixCommand ? [`Fix it: ${fixCommand}`] : [];
  if (cycles < maxCycles)
    return [`Fix the blocking findings, stage the fix and try again. This was attempt ${cycles} of ${maxCycles}.`];
  return [
    `This change has used all ${maxCycles} attempts, and stays blocked. Stop and ask the person what to do.`,
    `If they want another attempt reviewed: reviewgate run --max-cycles ${cycles + 1}`,
  ];
}

/** The finding to name in the `dismiss` command. An agent cannot dismiss a local check, and nobody a failed command. */
function disputable(report: Report, byAgent: boolean): Finding | undefined {
  const undecided = [...report.findings, ...report.filtered].filter(({ state }) => ['open', 'refuted'].includes(state));
  return (report.verdict === 'BLOCK' ? blockingFindings(report) : undecided).find(
    ({ source, file }) => source === 'model' || (file && !byAgent),
  );
}

export function dismissStep({ id }: Finding, byAgent: boolean): string {
  const lead = byAgent ? 'If a finding is wrong, tell the reviewer why:' : 'Disagree?';
  return `${lead} reviewgate dismiss ${id} --reason "…"`;
}

function afterBlock(report: Report, situation: Situation): string[] {
  const { byAgent } = situation;
  const steps = howToMend(report, situation);
  if (report.verdict === 'CONCERNS') steps.push('failOn is "concerns", so this stops here.');
  if (!byAgent && blockingFindings(report).some(isFailedCommand))
    steps.push('Make the check pass, and try again. It sees only what is under review, not other edits on disk.');
  if (!byAgent) steps.push(...allowSteps(report));
  const finding = disputable(report, byAgent);
  if (finding && situation.isForgotten)
    return [...steps, 'To dismiss a finding, first run the review where .git can be written: this run was not stored.'];
  if (!finding) return report.verdict === 'CONCERNS' ? [...steps, ...waysToSkip(report.trigger, byAgent)] : steps;
  return [...steps, dismissStep(finding, byAgent)];
}

export function nextSteps(report: Report, situation: Situation): string[] {
  const { result, pull, stoppedBy } = situation;
  if (stoppedBy) return result === 'passed' ? sandboxSettingSteps(stoppedBy) : sandboxSteps(stoppedBy);
  return [
    ...(report.fix?.status === 'applied' ? ['Take the fix back: reviewgate undo'] : []),
    ...(report.fix?.status === 'saved' ? ['See the saved patch: reviewgate show · Apply it: reviewgate apply'] : []),
    ...(pull && report.verdict ? [`Post it: reviewgate publish --pr ${pull}`] : []),
    ...(result === 'blocked' ? afterBlock(report, situation) : []),
    ...(result === 'incomplete' ? afterFailure(report, situation) : []),
  ];
}

/** What the person is told at a Stop hook that does not send the agent back. */
export function stepsAtStop(result: Situation['result'], agent: string): string[] {
  if (result === 'blocked') return [`${agent} has used its attempts, so this is yours to decide: reviewgate show`];
  return result === 'incomplete'
    ? ['Check the set-up with `reviewgate doctor`, then: reviewgate run --uncommitted']
    : [];
}

/** A pass says what dismissals set aside. A block names a dismissal that its reader may think covers it. */
export function dismissalNotices(report: Report, passed: boolean, rulings: () => readonly Ruling[]): string[] {
  const named = ({ id, title }: Finding): string => `${id} "${oneLine(title, 100)}"`;
  if (!passed) {
    const blocking = blockingFindings(report);
    const all = blocking.length > 0 ? rulings() : [];
    return blocking.slice(0, MOST_DISMISSALS).flatMap((finding) => {
      const similar = similarDismissal(finding, all)?.finding;
      if (!similar) return [];
      return `${named(similar)} is dismissed on the same lines. That does not cover ${finding.id}, which may be another defect or a worse one.`;
    });
  }
  const dismissed = [...report.findings, ...report.filtered].filter(({ state }) => state === 'dismissed');
  const more = dismissed.length - MOST_DISMISSALS;
  return [
    ...dismissed
      .slice(0, MOST_DISMISSALS)
      .map((finding) => `Set aside as dismissed: ${finding.severity} ${placeOf(finding)} ${named(finding)}`),
    ...(more > 0 ? [`Dismissals set aside ${plural(more, 'more finding')}: reviewgate show`] : []),
  ];
}
