import { jsonrepair } from 'jsonrepair';
import { isAtLeast, type Reply, SEVERITIES, type Severity, VERDICTS } from '../core/finding.js';
import { parseJson } from '../core/json.js';
import { oneLine } from '../core/text.js';
import { scanObjects } from './json-objects.js';
import { type ChallengeAnswer, challengeFields, replyFields } from './reply-schema.js';

type ParsedReply = { reply: Reply } | { unreadable: string };

const REPLY_KEYS = /["'](?:verdict|findings|severity)["']\s*:|\bfindings\s*:\s*\[\s*[{\]]/;
/** Bounds the time spent on repair. A longer reply has to be valid as it is. */
const MAX_REPAIR_LENGTH = 100_000;

function repairJson(source: string): unknown {
  try {
    return source.length > MAX_REPAIR_LENGTH ? undefined : parseJson(jsonrepair(source));
  } catch {
    return undefined;
  }
}

/** JSON.parse keeps the last of two equal keys, which could drop the findings or soften one. */
function repeatsKey(source: string, findings: number): boolean {
  const count = (key: string): number => source.match(new RegExp(`"${key}"\\s*:`, 'g'))?.length ?? 0;
  return count('findings') > 1 || count('verdict') > 1 || count('severity') > findings;
}

function blocks(reply: Reply, blockOn: Severity): boolean {
  return reply.findings.some((finding) => isAtLeast(finding.severity, blockOn));
}

function describeFault([field, index, key]: readonly PropertyKey[]): string {
  if (field !== 'findings' || typeof index !== 'number') return 'the reply has no list of findings';
  return `finding ${index + 1} of the reply has no readable ${key === 'title' ? 'title' : 'severity'}`;
}

function readObject(source: string, prompt: string, blockOn: Severity): ParsedReply {
  const intact = parseJson(source);
  const value = intact ?? repairJson(source);
  if (value === undefined) return { unreadable: 'the reply is not valid JSON' };

  const head = replyFields.safeParse({ ...value, findings: [] }).data;
  if (head?.verdict === 'UNABLE') {
    return { unreadable: `the reviewer was unable to review: ${oneLine(head.summary, 300) || 'it gave no reason'}` };
  }
  const parsed = replyFields.safeParse(value);
  if (!parsed.success) return { unreadable: describeFault(parsed.error.issues[0]?.path ?? []) };

  const { verdict, findings, summary, checked, notChecked, resolved } = parsed.data;
  const reply = { ...parsed.data, verdict: VERDICTS.find((known) => known === verdict) ?? null };
  if (findings.length === 0 && summary === '' && checked.length === 0) {
    return { unreadable: 'the reply has no findings, no summary and nothing checked' };
  }
  const ruledOn = resolved.filter((id) => prompt.includes(id));
  if (findings.length + checked.length + ruledOn.length === 0 && notChecked.length > 0) {
    return { unreadable: `the reply lists only what it did not check: ${oneLine(notChecked.join('; '), 200)}` };
  }
  const homeless = findings.find((finding) => finding.file === null && isAtLeast(finding.severity, blockOn));
  if (homeless) return { unreadable: `a blocking finding names no file: ${oneLine(homeless.title, 120)}` };

  // Guesswork may save a reply that blocks, never one that passes.
  if (blocks(reply, blockOn)) return { reply };
  if (intact === undefined || repeatsKey(source, findings.length)) return { unreadable: 'the reply is damaged JSON' };
  return verdict === 'UNKNOWN' ? { unreadable: 'the reply has an unknown verdict' } : { reply };
}

function harshness({ findings, verdict }: Reply): number {
  const reached = SEVERITIES.filter((severity) => findings.some((finding) => isAtLeast(finding.severity, severity)));
  return reached.length * VERDICTS.length + VERDICTS.indexOf(verdict ?? 'APPROVE');
}

/**
 * Reads a reviewer's output. An object that is also in `prompt` is a quotation, not the answer. Of several answers the
 * harshest counts, and one that does not block counts only if nothing else in the output is damaged.
 */
export function parseReply(text: string, prompt: string, blockOn: Severity): ParsedReply {
  if (text.trim() === '') return { unreadable: 'the reply is empty' };
  const { objects, prose, cutOff, copied } = scanObjects(text, prompt, REPLY_KEYS);
  const results = objects.map((source) => readObject(source, prompt, blockOn));
  const replies = results.flatMap((result) => ('reply' in result ? [result.reply] : []));
  const blocking = replies.filter((reply) => blocks(reply, blockOn));
  const reply = (blocking.length > 0 ? blocking : replies).sort((a, b) => harshness(a) - harshness(b)).at(-1);
  if (reply && blocking.length > 0) return { reply };

  if (cutOff) return { unreadable: 'the reply is cut off' };
  const failure = results.find((result) => 'unreadable' in result);
  if (failure) return failure;
  if (!reply && copied) return { unreadable: 'the reply only repeats text from the prompt' };
  if (REPLY_KEYS.test(prose)) return { unreadable: 'the reply is damaged JSON' };
  return reply ? { reply } : { unreadable: `the reply holds no review: ${oneLine(text.slice(0, 2000), 200)}` };
}

/** Null unless the output holds one whole answer, or several that agree. */
export function parseChallengeReply(text: string, prompt: string): ChallengeAnswer | null {
  const { objects, cutOff } = scanObjects(text, prompt, /"outcome"\s*:/);
  const answers = objects.map((source) => challengeFields.safeParse(parseJson(source)).data);
  const last = answers.at(-1);
  return last && !cutOff && answers.every((answer) => answer?.outcome === last.outcome) ? last : null;
}
