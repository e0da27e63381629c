// Some servers cut a prompt to fit their window and answer as if nothing had happened. The model then approves what it
// never saw. No API reports this, so there are two witnesses: the model, and the server's count of tokens.

import { randomBytes } from 'node:crypto';
import { ModelError } from '../../core/errors.js';
import { fieldsOf, listOf } from '../../core/json.js';
import type { ModelCall } from '../types.js';
import type { Completion } from './completion.js';

/** This much fits the smallest window in use, of 2,048 tokens. */
const ALWAYS_FITS_BYTES = 4000;
/** No window is this small. Such a count is a placeholder, or leaves out what was cached without saying so. */
const LEAST_REAL_COUNT = 200;

export interface MarkedCall extends ModelCall {
  /** The codes on the prompt's first and last lines, or none. */
  marks: string[];
}

/**
 * Puts a random code at each end of a long prompt, for the model to copy into its JSON reply. Either line alone explains
 * both. A random start also keeps a server's cache from shortening its count.
 */
export function markEnds(call: ModelCall): MarkedCall {
  const { prompt, schema } = call;
  if (!schema || Buffer.byteLength(prompt) <= ALWAYS_FITS_BYTES) return { ...call, marks: [] };
  const marks = [randomBytes(4).toString('hex'), randomBytes(4).toString('hex')];
  const request =
    'Add the keys startMark and endMark to your JSON reply, copied from the first and last lines of this message ' +
    '("" for one that is missing).';
  return {
    ...call,
    marks,
    prompt: `startMark: ${marks[0]}. ${request}\n\n${prompt}\nendMark: ${marks[1]}. ${request}\n`,
    schema: {
      ...schema,
      properties: { ...fieldsOf(schema.properties), startMark: { type: 'string' }, endMark: { type: 'string' } },
      required: [...listOf(schema.required), 'startMark', 'endMark'],
    },
  };
}

/** Tokenizers first split text into words, numbers and runs of punctuation, and make a token or more of each. */
function fewestTokens(prompt: string): number {
  const pieces = prompt.match(/[^\s\p{L}\p{N}]?\p{L}+|\p{N}{1,3}|[^\s\p{L}\p{N}]+/gu)?.length ?? 0;
  // Some gateways do not count, and report a quarter of the characters.
  return Math.min(pieces * 0.9, prompt.length / 4.5);
}

/** A cut leaves a full window or half of one, give or take a few tokens, and windows are mostly powers of two. */
function fillsWindow(tokens: number): boolean {
  return tokens > 1000 && Math.abs(tokens - 2 ** Math.round(Math.log2(tokens))) <= 5;
}

function signOfCut({ prompt, marks }: MarkedCall, { text, finish, usage, cachedTokens }: Completion): string | null {
  if (Buffer.byteLength(prompt) <= ALWAYS_FITS_BYTES) return null;
  const [sawStart, sawEnd] = marks.map((mark) => text.includes(mark));
  // A model that copies neither code has ignored the request, which shows nothing.
  if (sawStart !== sawEnd && finish !== 'length') return `the model did not see its ${sawStart ? 'end' : 'start'}`;

  const counted = usage?.inputTokens ?? 0;
  const tokens = counted + cachedTokens;
  if (tokens < LEAST_REAL_COUNT) return null;
  const isShort = tokens < fewestTokens(prompt) || (marks.length > 0 && !sawStart && fillsWindow(counted));
  return isShort ? `it read only ${tokens} tokens of it` : null;
}

export function refuseIfCut(call: MarkedCall, completion: Completion): void {
  const sign = signOfCut(call, completion);
  if (!sign) return;
  throw new ModelError('TOO_LARGE', `the server cut the prompt: ${sign}`, {
    hint: "Raise the server's context length (OLLAMA_CONTEXT_LENGTH for Ollama), or lower limits.packetBytes.",
    raw: completion.text,
  });
}
