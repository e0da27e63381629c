import { CHALLENGE_OUTCOMES, SEVERITIES, VERDICTS } from '../core/finding.js';

type JsonSchema = Record<string, unknown>;

const text = { type: 'string' };
const orNull = (type: string): JsonSchema => ({ type: [type, 'null'] });
const oneOf = (values: readonly string[]): JsonSchema => ({ type: 'string', enum: values });
const listOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });

/** OpenAI's strict mode wants every key required and no others allowed. */
function strictObject(properties: Record<string, JsonSchema>): JsonSchema {
  return { type: 'object', properties, required: Object.keys(properties), additionalProperties: false };
}

/** The shape that a reviewer is asked for. `parseReply` accepts much more. */
export function replySchema(advisory: boolean, vouches = false): JsonSchema {
  const finding = strictObject({
    file: text,
    line: orNull('integer'),
    endLine: orNull('integer'),
    severity: oneOf(SEVERITIES),
    category: text,
    title: text,
    detail: text,
    evidence: text,
    suggestion: text,
    replacement: orNull('string'),
    confidence: { type: 'number' },
    cwe: orNull('string'),
  });
  return strictObject({
    verdict: oneOf([...VERDICTS, 'UNABLE']),
    summary: text,
    findings: listOf(finding),
    resolved: listOf(text),
    ...(vouches && { vouched: listOf(text) }),
    checked: listOf(text),
    notChecked: listOf(text),
    ...(advisory && {
      strengths: listOf(text),
      alternatives: listOf(strictObject({ approach: text, tradeoffs: text })),
    }),
  });
}

export function challengeSchema(): JsonSchema {
  return strictObject({
    outcome: oneOf(CHALLENGE_OUTCOMES),
    reason: text,
    file: orNull('string'),
    quote: orNull('string'),
  });
}

export function proofSchema(): JsonSchema {
  return strictObject({ files: listOf(strictObject({ path: text, content: text })), command: orNull('string') });
}
