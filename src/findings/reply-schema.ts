import * as z from 'zod/mini';
import { CHALLENGE_OUTCOMES, type Claim, SEVERITIES, type Severity, type Verdict } from '../core/finding.js';

function wordTable<T extends string>(words: Record<T, string>): Map<string, T> {
  return new Map((Object.keys(words) as T[]).flatMap((key) => words[key].split(' ').map((word) => [word, key])));
}

const SEVERITY_WORDS = wordTable<Severity>({
  P0: 'p0 critical blocker',
  P1: 'p1 high major error',
  P2: 'p2 medium moderate warning',
  P3: 'p3 low minor',
  P4: 'p4 nit nitpick info trivial suggestion',
});

const VERDICT_WORDS = wordTable<Verdict | 'UNABLE'>({
  APPROVE: 'approve approved pass passed lgtm ok',
  CONCERNS: 'concerns concern comment warn warning approvewithconcerns approvewithcomments',
  BLOCK: 'block blocked fail failed reject rejected requestchanges changesrequested',
  UNABLE: 'unable',
});

const CONFIDENCE_WORDS = new Map(Object.entries({ high: 0.9, medium: 0.7, low: 0.4 }));

/** An optional field never makes a reply unreadable: whatever it holds is read as well as it can be. */
function loose<T>(read: (value: unknown) => T) {
  return z.pipe(z.optional(z.unknown()), z.transform(read));
}

function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function asText(value: unknown): string {
  return asList(value)
    .filter((part) => typeof part === 'string' || typeof part === 'number')
    .join('\n');
}

function textOrNull(value: unknown): string | null {
  const text = asText(value).trim();
  return /^(?:|n\/a|none|null|-)$/i.test(text) ? null : text;
}

/** The numbers in 42, "42", "42-45", "L42-L45" or [42, 45]. */
function lineNumbers(value: unknown): number[] {
  if (typeof value === 'number' && value < 1) return [];
  return (asText(value).match(/\d+/g) ?? []).map(Number).filter((line) => line > 0 && Number.isSafeInteger(line));
}

/** A value on an unclear scale (8 of 10? of 100?) counts as none given, which cannot unblock a finding. */
function readConfidence(value: unknown): number | null {
  const text = asText(value).trim().toLowerCase();
  const number = CONFIDENCE_WORDS.get(text) ?? Number(text.replace(/%$/, '') || Number.NaN);
  if (number >= 0 && number <= 100 && (number > 10 || text.endsWith('%'))) return number / 100;
  return number >= 0 && number <= 1 ? number : null;
}

const prose = loose((value) => asText(value).trim());
const optionalText = loose(textOrNull);
const isSomething = (item: string | null): item is string => item !== null && !/^no(?:thing|ne)\.?$/i.test(item);
const textList = loose((value) => asList(value).map(textOrNull).filter(isSomething));

const severity = z.pipe(
  loose((value) => SEVERITY_WORDS.get(/[a-z\d]+/.exec(asText(value).toLowerCase())?.[0] ?? '')),
  z.enum(SEVERITIES),
);

const claimFields = z.object({
  file: optionalText,
  path: optionalText,
  line: loose(lineNumbers),
  endLine: loose(lineNumbers),
  severity,
  category: prose,
  title: z.string().check(z.trim(), z.minLength(1)),
  detail: prose,
  description: prose,
  evidence: optionalText,
  suggestion: optionalText,
  replacement: loose((value) => (typeof value === 'string' && value !== '' ? value : null)),
  confidence: loose(readConfidence),
  cwe: loose((value) => /\d+/.exec(asText(value))?.[0]),
});

function toClaim({ path, description, ...fields }: z.output<typeof claimFields>): Claim {
  const cited = fields.file ?? path;
  const suffix = cited ? /(?::|#L)(\d{1,9}(?:-L?\d{1,9})?)(?::\d{1,9})?$/.exec(cited) : null;
  const [line = null, rangeEnd] = fields.line.length > 0 ? fields.line : lineNumbers(suffix?.[1]);
  return {
    ...fields,
    file: cited?.slice(0, suffix?.index) || null,
    line,
    endLine: line === null ? null : Math.max(line, fields.endLine[0] ?? rangeEnd ?? line),
    category: fields.category.toLowerCase() || 'general',
    detail: fields.detail || description,
    cwe: fields.cwe ? `CWE-${fields.cwe}` : null,
  };
}

const alternative = z.object({ approach: z.string(), tradeoffs: prose });

export const replyFields = z.object({
  verdict: loose((value) => {
    if (value === undefined || value === null || value === '') return null;
    const word = asText(value).toLowerCase();
    return VERDICT_WORDS.get(word.replace(/[^a-z]/g, '')) ?? ('UNKNOWN' as const);
  }),
  summary: prose,
  findings: z.array(z.pipe(claimFields, z.transform(toClaim))),
  resolved: loose((value) =>
    asList(value).flatMap((item) => /\b[\da-f]{6}\b/.exec(asText(item).toLowerCase())?.[0] ?? []),
  ),
  vouched: loose((value) =>
    value === undefined ? undefined : asList(value).filter((path) => typeof path === 'string'),
  ),
  checked: textList,
  notChecked: textList,
  strengths: textList,
  alternatives: loose((value) =>
    asList(value).flatMap(
      (item) => alternative.safeParse(typeof item === 'string' ? { approach: item } : item).data ?? [],
    ),
  ),
});

export const challengeFields = z.object({
  outcome: z.pipe(
    loose((value) => asText(value).trim().toLowerCase()),
    z.enum(CHALLENGE_OUTCOMES),
  ),
  reason: prose,
  file: optionalText,
  quote: optionalText,
});

export type ChallengeAnswer = z.output<typeof challengeFields>;
