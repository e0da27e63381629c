// The one definition of the report. It loads zod, so code that only needs the types takes them from report.ts and
// finding.ts, which costs a commit nothing. After a change here, run `node scripts/schemas.mjs`.
import * as z from 'zod/mini';
import { MODEL_ERROR_CODES, UsageError } from './errors.js';
import { CHALLENGE_OUTCOMES, SEVERITIES, VERDICTS } from './finding.js';

const text = z.string();
const texts = z.array(text);
const maybeText = z.nullable(text);
const number = z.number();
const maybeNumber = z.nullable(number);
const flag = z.boolean();
const severity = z.enum(SEVERITIES);

const claim = z.object({
  file: maybeText,
  line: maybeNumber,
  endLine: maybeNumber,
  severity,
  category: text,
  title: text,
  detail: text,
  evidence: maybeText,
  suggestion: maybeText,
  replacement: maybeText,
  confidence: maybeNumber,
  /** For example "CWE-89". */
  cwe: maybeText,
});

const finding = z.object({
  /** Six hex digits, which stay the same when the code moves to other lines. */
  id: text,
  ...claim.shape,
  source: z.enum(['model', 'check']),
  /** Its code was found in a hunk of the change. Only anchored findings can block. */
  anchored: flag,
  /** `old` when it cites removed lines; `line` then counts in the old file. */
  side: z.enum(['new', 'old']),
  /** `cited` is false for a line that is only there as context. */
  excerpt: z.array(z.object({ line: number, text, cited: flag })),
  /** One hash for each cited line's text: what a dismissal or a backlog item is tied to. */
  code: texts,
  /** Who raised it; a check gives its own name. */
  reviewers: texts,
  /** The severity that each of `reviewers` gave. */
  severities: z.record(text, severity),
  score: number,
  scoreParts: z.array(z.object({ reason: text, points: number })),
  challenge: z.nullable(
    z.object({ outcome: z.enum([...CHALLENGE_OUTCOMES, 'failed']), by: text, reason: text, quote: maybeText }),
  ),
  /** Set under `proof`. `output` is from the run after the change. `by` is left out if no model was asked. */
  proof: z.optional(
    z.object({
      status: z.enum(['reproduced', 'not-reproduced', 'not-run']),
      reason: text,
      files: z.array(z.object({ path: text, content: text })),
      command: maybeText,
      output: maybeText,
      by: z.optional(text),
    }),
  ),
  /** Why it was dismissed. */
  dismissal: maybeText,
  state: z.enum(['open', 'fixed', 'dismissed', 'deferred', 'refuted']),
  blocking: flag,
});

const target = z.object({
  kind: z.enum(['staged', 'unstaged', 'uncommitted', 'commit', 'base', 'range', 'pr', 'push', 'doc', 'audit']),
  base: text,
  head: text,
  /** For people: "staged", "commit 1a2b3c4", "main..topic". */
  label: text,
  /** The commit that `head` belongs to, when there is one. */
  commit: maybeText,
});

const reviewer = z.object({
  name: text,
  family: text,
  model: maybeText,
  effort: maybeText,
  status: z.enum(['ok', 'failed']),
  error: z.nullable(z.object({ code: z.enum(MODEL_ERROR_CODES), message: text, hint: z.optional(text) })),
  ms: number,
  usage: z.nullable(z.object({ inputTokens: maybeNumber, outputTokens: maybeNumber, costUsd: maybeNumber })),
  /** The reviewer is of the author's own family. */
  selfReview: flag,
});

const fixAttempt = z.object({
  cycle: number,
  /** Ids of the findings that the fixer was given. */
  findings: texts,
  files: texts,
  /** What the fixer said it did. */
  summary: text,
  /** For people: "passed re-review", "verify failed: npm test", "2 still block". */
  result: text,
  patch: text,
});

const fix = z.object({
  /** `saved`: the patch waits for `reviewgate apply`. `none`: there is no patch. */
  status: z.enum(['applied', 'saved', 'none']),
  /** Why the loop ended, or why the patch was not applied. */
  reason: text,
  fixer: maybeText,
  /** The fixer is of the reviewer's own family. */
  checkedByOwnFamily: flag,
  /** One for each run of the fixer. */
  attempts: z.array(fixAttempt),
  /** What is still open with the patch in place. */
  remaining: z.optional(z.array(finding)),
  patch: maybeText,
});

const audit = z.object({
  /** How many findings the auditors gave, and how many were left after merging. */
  raw: number,
  unique: number,
  languages: texts,
  tooling: texts,
  shard: z.nullable(z.object({ index: number, of: number })),
  /** Set by `audit --fix`: open findings before and after. */
  fixed: z.nullable(z.object({ before: number, after: number, commitMessage: text })),
});

export const reportSchema = z.object({
  schemaVersion: z.literal(1),
  id: text,
  /** When it is null, `reason` and `complete` say why. */
  verdict: z.nullable(z.enum(VERDICTS)),
  complete: flag,
  reason: maybeText,
  cached: flag,
  /** Reviews in this loop; under a coding agent, its attempts at this change. */
  cycles: number,
  maxCycles: number,
  trigger: z.enum(['run', 'pre-commit', 'pre-push', 'agent-hook', 'watch', 'mcp', 'audit', 'api', 'background']),
  /** The hook was switched off, or let an unreviewed change through. */
  bypassed: flag,
  startedAt: text,
  ms: number,
  target,
  stat: z.object({ files: number, added: number, removed: number }),
  author: text,
  summary: text,
  /** Set when the author asked some: `summary` then holds the answers. */
  questions: z.optional(texts),
  /** Set when the review was one model turn with no tools. */
  quick: z.optional(flag),
  reviewers: z.array(reviewer),
  lenses: texts,
  /** Worst first. */
  findings: z.array(finding),
  filtered: z.array(z.extend(finding, { reason: text })),
  /** What local checks found, and an `allow` entry or a marker on the line kept from blocking. Left out if nothing. */
  excused: z.optional(
    z.array(z.object({ check: text, file: text, line: maybeNumber, by: z.enum(['allow', 'marker']), reason: text })),
  ),
  files: z.array(
    z.object({
      path: text,
      status: z.enum(['reviewed', 'skipped', 'failed']),
      reason: maybeText,
      /** Without this, a reviewed file was read as its diff and a skipped one not at all. */
      readAs: z.optional(z.enum(['view', 'digest'])),
    }),
  ),
  checked: texts,
  notChecked: texts,
  strengths: texts,
  alternatives: z.array(z.object({ approach: text, tradeoffs: text })),
  /** Things that the user should know: ignored config, a fallback, a failed panel member. */
  notices: texts,
  /** What to do now, a line each, commands included. */
  next: texts,
  fix: z.nullable(fix),
  audit: z.nullable(audit),
});

export type Report = z.infer<typeof reportSchema>;
/** What a reviewer or a check says, before its code has been looked for in the change. */
export type Claim = z.infer<typeof claim>;
export type Finding = z.infer<typeof finding>;

function expectation(issue: z.core.$ZodIssue | undefined): string {
  if (issue?.code === 'invalid_value') return `should be ${issue.values.map(String).join(' or ')}`;
  if (issue?.code !== 'invalid_type') return 'is not valid';
  return `should be ${/^[aeiou]/.test(issue.expected) ? 'an' : 'a'} ${issue.expected}`;
}

/** Checks a report that was read back from a file. Fields that this version does not know are dropped. */
export function parseReport(value: unknown): Report {
  const result = reportSchema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const place = z.core.toDotPath(issue?.path ?? []) || 'the document';
  throw new UsageError(`not a reviewgate report: ${place} ${expectation(issue)}`);
}

export function reportJsonSchema(): object {
  // The input side allows fields that it does not list, which later versions may add.
  const { $schema, ...shape } = z.toJSONSchema(reportSchema, { io: 'input', target: 'draft-7' });
  const description = 'What `--format json` prints. Fields and enumerations may grow.';
  return { $schema, title: 'reviewgate report', description, ...shape };
}
