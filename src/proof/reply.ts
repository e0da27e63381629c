import * as z from 'zod/mini';
import { ModelError } from '../core/errors.js';
import type { ProofTest } from '../core/finding.js';
import { parseJson } from '../core/json.js';
import { scanObjects } from '../findings/json-objects.js';

// A proof is one small test, which a person reads in the report and a fixer in its prompt.
const MOST_FILES = 10;
const MOST_CHARACTERS = 20_000;

const reply = z.object({
  files: z.nullish(z.array(z.object({ path: z.string(), content: z.string() }))),
  command: z.nullable(z.string()),
});

/** The test in a model's output, or null if it declines. */
export function parseProofReply(text: string): ProofTest | null {
  // No prompt is given to compare with: a short reply could be found in it by chance.
  const source = scanObjects(text, '', /"command"\s*:/).objects.at(-1) ?? '';
  const { data } = reply.safeParse(parseJson(source));
  if (!data) throw new ModelError('BAD_OUTPUT', 'the reply holds no test');
  const { command, files } = data;
  if (!command?.trim()) return null;
  if (source.length > MOST_CHARACTERS || (files?.length ?? 0) > MOST_FILES)
    throw new ModelError('BAD_OUTPUT', `the test is over ${MOST_FILES} files or ${MOST_CHARACTERS} characters`);
  return { command, files: files ?? [] };
}
