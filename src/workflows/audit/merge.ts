import { sortedOnce, sum } from '../../core/collections.js';
import { UsageError } from '../../core/errors.js';
import type { Finding } from '../../core/finding.js';
import type { Report, ReviewerResult } from '../../core/report.js';
import { compareText } from '../../core/text.js';
import { decide, objectionIn } from '../../findings/decide.js';
import { comparePlaces } from '../../findings/identity.js';
import { mergeFindings } from '../../findings/merge.js';
import type { Ruling } from '../../findings/rulings.js';
import { scoreFinding } from '../../findings/score.js';
import { findRepo } from '../../git/repo.js';
import { addUsage } from '../../review/caller.js';
import { joinNotes, ranked } from '../../review/collect.js';
import { type Context, openContext } from '../../review/context.js';
import type { Host } from '../../review/host.js';
import { thresholdsFor } from '../../review/policy.js';
import { AUDIT, type ReviewOptions } from '../../review/request.js';
import { unreadReview } from '../../review/reviewed.js';
import type { Review } from '../../store/shapes.js';
import { conclude, type Outcome } from '../conclude.js';

function checkShards(shards: Report[]): Report {
  const broken = shards.find(({ audit, complete, trigger }) => trigger === 'audit' && !audit && !complete);
  if (broken) throw new UsageError(`a shard did not run: ${broken.reason}`, 'Run that shard again, then merge.');
  const [first] = shards;
  const of = first?.audit?.shard?.of;
  if (!first || !of || shards.some(({ audit }) => audit?.shard?.of !== of)) {
    throw new UsageError(
      'these are not the shards of one audit',
      'Merge the JSON reports of `reviewgate audit --shard i/n`, all with the same n.',
    );
  }
  if (shards.some(({ target }) => target.head !== first.target.head)) {
    throw new UsageError('the shards audited different trees', 'Run every shard on the same commit.');
  }
  for (let index = 1; index <= of; index++) {
    const count = shards.filter(({ audit }) => audit?.shard?.index === index).length;
    if (count !== 1)
      throw new UsageError(
        `shard ${index}/${of} is ${count === 0 ? 'missing' : 'given twice'}`,
        'Give each shard’s report once.',
      );
  }
  return first;
}

/** What a shard says of another shard's file is anchored, and merged with what was found there, as in one run. */
function joinFindings({ config }: Context, shards: Report[]): Finding[] {
  const audited = new Set(
    shards.flatMap(({ files }) => files.filter(({ status }) => status !== 'skipped').map(({ path }) => path)),
  );
  const strays = shards.flatMap(({ findings, files }) => {
    const own = new Set(files.map(({ path }) => path));
    return findings.filter(({ file }) => !own.has(file ?? ''));
  });
  const shared = new Set(strays.map(({ file }) => file));
  const all = shards.flatMap(({ findings }) => findings);
  const isShared = ({ file, state, source }: Finding): boolean =>
    shared.has(file) && state === 'open' && source === 'model';
  const anchored = all.filter(isShared).map((finding) => ({
    ...finding,
    anchored: finding.anchored || (audited.has(finding.file ?? '') && finding.code.length > 0),
  }));
  const ruleNames = config.rules.flatMap(({ file }) => file ?? []);
  const findings = mergeFindings(anchored).map((finding) => scoreFinding(finding, { ruleNames }));
  return ranked(config, [...all.filter((finding) => !isShared(finding)), ...findings]);
}

function joinReviewers(shards: Report[]): ReviewerResult[] {
  const byName = new Map<string, ReviewerResult>();
  for (const reviewer of shards.flatMap(({ reviewers }) => reviewers)) {
    const seen = byName.get(reviewer.name);
    const worse = seen?.status === 'failed' ? seen : reviewer;
    byName.set(reviewer.name, {
      ...worse,
      ms: reviewer.ms + (seen?.ms ?? 0),
      usage: addUsage(seen?.usage ?? null, reviewer.usage),
    });
  }
  return [...byName.values()];
}

/** The one review that the shards are the parts of. */
function reviewFromShards(ctx: Context, shards: Report[]): Review {
  const complete = shards.every((report) => report.complete);
  const reviewers = joinReviewers(shards);
  const failures = new Set(shards.flatMap((shard) => (shard.complete ? [] : (shard.reason ?? []))));
  // Shards that had nothing to read have no say, unless none had.
  const unread = reviewers.length === 0 ? shards.toSorted((a, b) => b.stat.files - a.stat.files)[0]?.reason : null;
  return unreadReview({
    complete,
    reason: complete ? (unread ?? null) : [...failures].join('\n'),
    stat: {
      files: sum(shards.map(({ stat }) => stat.files)),
      added: sum(shards.map(({ stat }) => stat.added)),
      removed: 0,
    },
    ...joinNotes(shards.map((shard) => ({ ...shard, summary: shard.summary.split('\n') }))),
    reviewers,
    readers: reviewers.map(({ name, family }) => ({ name, family, settings: '' })),
    opinions: shards.flatMap(({ reason }) => objectionIn(reason)),
    lenses: [...new Set(shards.flatMap(({ lenses }) => lenses))],
    findings: joinFindings(ctx, shards),
    filtered: shards.flatMap(({ filtered }) => filtered).sort(comparePlaces),
    excused: shards.flatMap(({ excused = [] }) => excused.map((excuse) => ({ ...excuse, key: null }))),
    files: shards.flatMap(({ files }) => files).sort((a, b) => compareText(a.path, b.path)),
  });
}

/** The shards may have run in other clones, whose dismissals and backlog are known only from their reports. */
function rulingsIn(shards: Report[]): Ruling[] {
  return shards
    .flatMap(({ findings, filtered }) => [...findings, ...filtered])
    .flatMap((finding) =>
      finding.state === 'dismissed' || finding.state === 'deferred'
        ? { kind: finding.state, finding, reason: finding.dismissal ?? '' }
        : [],
    );
}

/** Joins the reports of an audit's shards into the report of one run, and decides on that as on any other. */
export async function mergeAudit(host: Host, options: ReviewOptions, given: Report[]): Promise<Outcome> {
  const shards = given.toSorted((a, b) => (a.audit?.shard?.index ?? 0) - (b.audit?.shard?.index ?? 0));
  const first = checkShards(shards);
  const advisory = shards.some(({ verdict, complete, reviewers }) => !verdict && complete && reviewers.length > 0);
  const ctx = await openContext(host, options, { repo: await findRepo(host.cwd, host.env) });
  const change = { snapshot: { ...first.target, messages: [], paths: [] }, files: [] };
  const request = { change, rules: AUDIT, options: { advisory } };
  const review = reviewFromShards(ctx, shards);
  const decision = decide(review, thresholdsFor(ctx, request), [...ctx.store.rulings(), ...rulingsIn(shards)], {
    advisory,
  });

  const notices = sortedOnce(shards.flatMap((shard) => shard.notices));
  if (decision.verdict !== 'BLOCK' && shards.some(({ verdict }) => verdict === 'BLOCK'))
    notices.push('A shard blocked, but under the config and dismissals here its findings do not.');
  return conclude(
    ctx,
    { ...decision, request, review, policy: null },
    {
      author: first.author,
      cached:
        shards.some(({ cached }) => cached) &&
        shards.every(({ cached, reviewers }) => cached || reviewers.length === 0),
      startedAt: first.startedAt,
      ms: Math.max(...shards.map(({ ms }) => ms)),
      ...(shards.some(({ quick }) => quick) && { quick: true }),
      ...(first.questions && { questions: first.questions }),
      notices,
      audit: first.audit && {
        ...first.audit,
        raw: sum(shards.map(({ audit }) => audit?.raw ?? 0)),
        unique: review.findings.length,
        shard: null,
      },
    },
  );
}
