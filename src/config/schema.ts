import * as z from 'zod/mini';
import { SEVERITIES } from '../core/finding.js';
import { isRecord } from '../core/json.js';
import { DEFAULT_CONFIG } from './defaults.js';
import { ALLOWABLE_CHECKS, MODEL_TYPES } from './types.js';

// Every error text completes the sentence "<key> must be …".

const oneOf = <const T extends readonly string[]>(values: T) =>
  z.enum(values, `one of ${values.map((value) => `"${value}"`).join(', ')}`);
const matching = (pattern: RegExp, what: string) => z.string(what).check(z.regex(pattern, what));
const section = <T extends z.core.$ZodShape>(shape: T) => z.partial(z.object(shape, 'an object of settings'));
const listOf = <T extends z.ZodMiniType>(item: T, what: string) => z.array(item, `a list of ${what}`);
const between = (min: number, max: number) => {
  const what = `a number from ${min} to ${max}`;
  return z.number(what).check(z.gte(min, what), z.lte(max, what));
};

const COUNT = 'a whole number, 1 or more';
const count = z.int(COUNT).check(z.gte(1, COUNT));
const SECONDS = 'a number of seconds above 0';
const seconds = z.number(SECONDS).check(z.gt(0, SECONDS));
const flag = z.boolean('true or false');
const text = matching(/\S/, 'text that is not empty');
const globs = listOf(text, 'globs');
const commands = listOf(text, 'shell commands');
const severity = oneOf(SEVERITIES);

// These two become arguments of a model's CLI, where they must not read as an option or end a quoted value.
const modelId = matching(/^[\w@~./][\w@~./:+=,()[\] -]*$/, 'a model id');
const effort = matching(/^\w[\w-]*$/, 'a level such as "medium" or "high", or "auto"');

const ARGV = 'a list of a program and its arguments, such as ["my-cli", "--print"]';
const ENDPOINT = 'an http:// or https:// address with no password in it';

const model = section({
  type: oneOf(MODEL_TYPES),
  family: text,
  command: z.array(z.string('text'), ARGV).check(
    z.minLength(1, ARGV),
    z.refine((argv) => argv[0] !== '', ARGV),
  ),
  model: modelId,
  /** A level that the model knows, or "auto". */
  effort,
  baseUrl: matching(/^https?:\/\/[^\s/@]+(\/\S*)?$/, ENDPOINT).check(z.refine((url) => URL.canParse(url), ENDPOINT)),
  apiKeyEnv: matching(/^[A-Za-z_]\w*$/, 'the name of an environment variable, not the key itself'),
  /** API models: tried when `model` keeps failing. */
  fallbackModel: modelId,
  /** OpenRouter: discover only models that cost nothing. */
  free: flag,
});

const rule = section({
  /** Empty for every file. */
  paths: globs,
  text,
  file: text,
  /** A lens that matching files always get. */
  lens: text,
  /** A regular expression that no added line may match. */
  forbid: text,
  message: text,
  severity,
});

/** Changes to a lens's `paths` get that lens without `--focus`. */
const lens = section({ text, file: text, paths: globs });

const allowance = z.object(
  {
    paths: globs.check(z.minLength(1, 'a list of at least one glob')),
    reason: text,
    /** Without it, all of them. */
    checks: z.optional(
      listOf(oneOf(ALLOWABLE_CHECKS), 'check names').check(z.minLength(1, 'a list of at least one check name')),
    ),
  },
  'an object with "paths" and "reason"',
);

const SOME_MODEL = 'a list of at least one model name';

/** One layer of settings: every key may be left out. */
export const configSchema = section({
  reviewers: listOf(text, 'model names').check(z.minLength(1, SOME_MODEL)),
  panel: z.union([count, oneOf(['all'])], `${COUNT}, or "all"`),
  author: text,
  allowSelfReview: flag,
  models: z.record(z.string(), model, 'an object of models by name'),
  /** For models that set none of their own. Null leaves it to each CLI's settings. */
  effort: z.nullable(effort),
  /** The most that `effort: "auto"` may choose. */
  maxEffort: oneOf(['medium', 'high', 'xhigh', 'max']),
  /** "quick" is one model turn, with no tools and no challenge. */
  depth: oneOf(['thorough', 'quick']),
  blockOn: severity,
  minConfidence: between(0, 1),
  minScore: between(0, 100),
  failOn: oneOf(['block', 'concerns']),
  onError: oneOf(['block', 'warn']),
  challenge: z.union([flag, oneOf(['auto', 'all'])], 'true, false, "auto" or "all"'),
  /** A test is written for each blocking finding, and run in a sandbox. */
  proof: flag,
  maxCycles: count,
  /** The commit does not wait for the model; the push does. */
  background: flag,
  fix: section({
    mode: oneOf(['ask', 'apply', 'propose', 'off']),
    fixer: text,
    /** What a fix may edit with no person's yes. */
    scope: oneOf(['change', 'findings']),
    verify: z.union([commands, oneOf(['auto'])], 'a list of shell commands, or "auto"'),
  }),
  checks: commands,
  ignore: globs,
  /** Paths at which local checks do not block. */
  allow: listOf(allowance, 'objects with "paths" and "reason"'),
  rules: listOf(rule, 'rules'),
  lenses: z.record(z.string(), lens, 'an object of lenses by name'),
  /** Lenses to use in place of those chosen by size and risk. */
  focus: listOf(text, 'lens names'),
  /** Put non-blocking findings in the backlog on every pass. */
  deferOnPass: flag,
  language: text,
  timeoutSeconds: seconds,
  limits: section({ packetBytes: count, maxPackets: count, concurrency: count, fileBytes: count }),
  watch: section({ quietSeconds: between(0, 3600), callsPerHour: count }),
});

export type Settings = z.infer<typeof configSchema>;

function addDefaults(schema: unknown, value: unknown): void {
  if (!isRecord(schema)) return;
  if (isRecord(schema.properties) && isRecord(value)) {
    for (const [key, property] of Object.entries(schema.properties)) addDefaults(property, value[key]);
  } else {
    schema.default = value;
  }
}

/** For editors. Unknown keys are allowed, as they are when the file is loaded. */
export function configJsonSchema(): Record<string, unknown> {
  const schema = z.toJSONSchema(configSchema, { target: 'draft-7', io: 'input' });
  addDefaults(schema, DEFAULT_CONFIG);
  return { title: 'reviewgate configuration', ...schema };
}
