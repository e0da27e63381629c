// A push gets one report, however many refs it has.
import { groupBy, sum } from '../core/collections.js';
import { blockingFindings, type Finding } from '../core/finding.js';
import { oneLine, plural } from '../core/text.js';
import type { PushUpdate } from '../git/push.js';
import { joinNotes } from '../review/collect.js';
import type { Review } from '../store/shapes.js';
import { conclude, type Outcome } from './conclude.js';
import { isFixable } from './gate.js';
import type { RefResult } from './unpushed.js';

const MOST_NAMED = 3;

export function pushLabel(refs: readonly PushUpdate[]): string {
  const names = refs.map(({ remoteRef }) => remoteRef.replace(/^refs\/(heads|tags)\//, ''));
  if (names.length <= MOST_NAMED) return `push of ${names.join(', ')}`;
  return `push of ${names[0]} and ${plural(names.length - 1, 'more ref')}`;
}

/** Lower is worse. */
function rank({ reviewed: { result, bypassed, verdict } }: RefResult): number {
  const worstFirst = [result === 'blocked', result === 'incomplete', bypassed, verdict === 'CONCERNS', !!verdict, true];
  return worstFirst.indexOf(true);
}

/** Branches that share a commit may share a finding. */
function distinct<F extends Finding>(findings: readonly F[]): F[] {
  const blockingFirst = findings.toSorted((a, b) => Number(b.blocking) - Number(a.blocking));
  return [...groupBy(blockingFirst, ({ id }) => id).values()].flatMap((same) => same.slice(0, 1));
}

/** One review for the report, though each ref had its own. */
function reviewOfAllRefs(worst: Review, all: readonly Review[]): Review {
  const total = (key: keyof Review['stat']): number => sum(all.map(({ stat }) => stat[key]));
  // One entry for each, and a failure is never lost behind a success.
  const once = <T extends { status: string }>(items: T[], keyOf: (item: T) => string): T[] => {
    const kept = new Map<string, T>();
    for (const item of items) if (!kept.has(keyOf(item)) || item.status === 'failed') kept.set(keyOf(item), item);
    return [...kept.values()];
  };
  return {
    ...worst,
    ...joinNotes([...all]),
    complete: all.every(({ complete }) => complete),
    reason: (all.find(({ complete }) => !complete) ?? worst).reason,
    stat: { files: total('files'), added: total('added'), removed: total('removed') },
    readers: all.flatMap(({ readers }) => readers),
    excused: all.flatMap(({ excused = [] }) => excused),
    lenses: [...new Set(all.flatMap(({ lenses }) => lenses))],
    files: once(
      all.flatMap(({ files }) => files),
      ({ path }) => path,
    ),
    reviewers: once(
      all.flatMap(({ reviewers }) => reviewers),
      ({ name }) => name,
    ),
  };
}

const commandOf = ({ reviewed, fixCommand }: RefResult): string | undefined =>
  isFixable(reviewed) ? fixCommand : undefined;

/** Which findings stop which ref. */
function stopNotice(each: RefResult, isWorst: boolean): string {
  const { request, result, review } = each.reviewed;
  const { label } = request.change.snapshot;
  if (result === 'incomplete') return `The ${label} was not reviewed: ${oneLine(review.reason ?? '', 300)}`;
  const ids = blockingFindings(each.reviewed).map(({ id }) => id);
  const command = !isWorst && commandOf(each);
  return `The ${label} is blocked by ${ids.join(', ') || 'concerns'}.${command ? ` To fix that: ${command}` : ''}`;
}

/** The worst ref gives the verdict, the target and the next steps. `notices` are about the push as a whole. */
export function concludePush(
  results: readonly RefResult[],
  label: string,
  notices: Iterable<string>,
): Promise<Outcome> {
  const [worst, ...others] = results.toSorted((a, b) => rank(a) - rank(b));
  if (!worst) throw new Error('a push needs a result to report');
  const { ctx } = worst;
  const all = [worst, ...others];
  const stopped = others.length > 0 ? all.filter(({ reviewed }) => reviewed.result !== 'passed') : [];
  const told = [...all.flatMap((each) => [...each.ctx.log.notices]), ...notices];
  for (const notice of [...told, ...stopped.map((each) => stopNotice(each, each === worst))])
    ctx.log.notices.add(notice);
  for (const log of new Set(others.map((each) => each.ctx.log)))
    if (log !== ctx.log) {
      ctx.log.replies.push(...log.replies);
      ctx.log.excused.push(...log.excused);
    }

  const parts = all.map(({ reviewed }) => reviewed);
  const reviews = parts.map(({ review }) => review);
  const joined = others.length > 0 && {
    review: reviewOfAllRefs(worst.reviewed.review, reviews),
    findings: distinct(parts.flatMap(({ findings }) => findings)),
    filtered: distinct(parts.flatMap(({ filtered }) => filtered)),
  };
  const { kind, base, head, commit } = worst.reviewed.request.change.snapshot;
  const target = { kind, base, head, label, commit };
  return conclude(ctx, { ...worst.reviewed, ...joined }, { target }, { fixCommand: commandOf(worst) });
}
