import { stepsOf } from '../core/change.js';
import { decodeVersions, unsureEncodingNotice } from '../core/encoding.js';
import { digest } from '../core/hash.js';
import { packageVersion } from '../core/paths.js';
import type { Thresholds } from '../findings/decide.js';
import { attributeFilesFor } from '../git/attributes.js';
import { readFiles } from '../git/objects.js';
import type { Query } from '../ledger/rules.js';
import { type Guidance, guidancePathsFor } from '../prompt/guidance.js';
import { promptsDigest } from '../prompt/templates.js';
import type { Context } from './context.js';
import type { Request } from './request.js';
import { Reviewers } from './reviewers.js';

/** The instructions that a change is reviewed under. */
export interface Policy {
  guidance: Guidance[];
  attributes: Map<string, string>;
  /** Identifies all of the policy but the reviewers. */
  id: string;
  /** The change and its policy, as the ledger is asked about them. */
  query: Query;
}

export function thresholdsFor({ config }: Context, { rules, challengesAll }: Request): Thresholds {
  const { blockOn, minConfidence, minScore, failOn, onError } = config;
  // An audit challenges only when told to, and what was refuted then stays refuted in later audits.
  const challenge = challengesAll || (config.challenge && !rules.challengesBlockers) ? 'all' : config.challenge;
  return { blockOn, minConfidence, minScore, failOn, onError, challenge };
}

async function readGuidance({ repo, log }: Context, { change, rules }: Request, paths: string[]): Promise<Guidance[]> {
  if (!repo || !rules.guidance) return [];
  const files = await readFiles(repo, change.snapshot[rules.guidance], guidancePathsFor(paths));
  return [...files].map(([name, { bytes }]) => {
    const [read] = decodeVersions([bytes]);
    if (read?.isUnsure) log.notices.add(unsureEncodingNotice(name, read.encoding));
    return { name, text: read?.text ?? '' };
  });
}

export async function readPolicy(ctx: Context, request: Request): Promise<Policy> {
  const { config, author } = ctx;
  const { change, options } = request;
  const paths = change.files.map(({ path }) => path);
  const [guidance, attributes, readied] = await Promise.all([
    readGuidance(ctx, request, paths),
    change.document ? new Map<string, string>() : ctx.configFiles.readPolicyFiles(attributeFilesFor(paths)),
    // A missing key is reported when a call is due. What is already known needs none.
    ctx.readyConfig().catch(() => config),
  ]);
  const { focus, lenses, ignore, language, limits, checks } = config;
  // Left out while it is empty, so that what was stored before the key existed still holds.
  const allow = config.allow.length > 0 ? [config.allow] : [];
  const rules = digest([
    packageVersion(),
    promptsDigest(),
    [request.rules.prompt, !!options.advisory, !!options.deep, options.background ?? []],
    [focus, lenses, config.rules, ignore, language, limits.fileBytes, ...allow],
  ]);
  const id = digest([rules, guidance, [...attributes].sort()]);
  const texts = [...guidance.map(({ name, text }) => [name, text] as const), ...attributes];
  const files = Object.fromEntries(texts.map(([name, text]) => [name, digest(text)]));
  const steps = stepsOf(change.files);
  const reviewers = new Reviewers(readied, author, ctx.host.env);
  const query: Query = {
    files: change.files,
    steps,
    head: change.document ? null : change.snapshot.head,
    key: digest([id, steps]),
    policy: { rules, demands: digest([focus, lenses, config.rules, checks, ...allow]), files },
    thresholds: thresholdsFor(ctx, request),
    author,
    hook: !!request.hook,
    quick: reviewers.quick,
    inBackground: ctx.host.trigger === 'background',
    counts: request.rules.gated && !options.focus && !options.advisory,
    qualifies: (review) => reviewers.couldHaveMade(review),
  };
  return { guidance, attributes, id, query };
}
