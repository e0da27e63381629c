import type * as z from 'zod/mini';
import { messageOf, UsageError } from '../core/errors.js';
import { isRecord } from '../core/json.js';
import { nearMiss } from '../core/suggest.js';
import { oneLine } from '../core/text.js';
import type { ConfigOverrides } from './layer.js';
import { configSchema } from './schema.js';
import type { Rule } from './types.js';

const REFERENCE = 'docs/configuration.md in the reviewgate package has an example of each key.';

type Path = readonly PropertyKey[];

const COMMENT_KEYS = ['$schema', '$comment', '//'];

/** "rules[0].file" */
function keyName(path: Path): string {
  const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`));
  return oneLine(parts.join('').replace(/^\./, ''), 100);
}

/**
 * Readies a file's data for the schema: mends the case of fixed words (`p1`), takes an empty YAML section as
 * left out, and drops unknown keys with a notice, or with an error if they look like a typo.
 */
function normalize(schema: z.core.$ZodType, data: unknown, origin: string, notices: string[]): unknown {
  const unknownKey = (key: string, known: string[], path: Path): void => {
    if (COMMENT_KEYS.includes(key)) return;
    const name = keyName([...path, key]);
    // YAML reads "blockOn:P0", or a `//` comment and the key after it, as one key.
    const meant = nearMiss(key, known) ?? key.split(/[^\w-]+/).find((word) => known.includes(word));
    if (meant) throw new UsageError(`${origin}: unknown key "${name}"`, `Did you mean "${keyName([...path, meant])}"?`);
    notices.push(`${origin}: ignored the unknown key "${name}".`);
  };

  const checkName = (name: string, path: Path): void => {
    if (/^[a-z0-9][\w.-]*$/i.test(name) && !(name in Object.prototype)) return;
    throw new UsageError(
      `${origin}: "${oneLine(name, 60)}" cannot be a name under ${keyName(path)}`,
      'Choose another, made of letters, digits, dots, dashes and underscores.',
    );
  };

  const walk = (type: z.core.$ZodType, value: unknown, path: Path): unknown => {
    const { def } = (type as z.core.$ZodTypes)._zod;
    if (value === null && ['object', 'record', 'array'].includes(def.type)) return undefined;
    if (def.type === 'optional') return walk(def.innerType, value, path);
    if (def.type === 'union') return def.options.reduce((normalized, option) => walk(option, normalized, path), value);
    if (def.type === 'enum' && typeof value === 'string') {
      const typed = value.trim().toLowerCase();
      return Object.values(def.entries).find((word) => String(word).toLowerCase() === typed) ?? value;
    }
    if (def.type === 'array' && Array.isArray(value)) {
      return value.map((item, index) => walk(def.element, item, [...path, index]) ?? item);
    }
    if ((def.type !== 'object' && def.type !== 'record') || !isRecord(value)) return value;
    const entries = Object.entries(value).flatMap(([key, item]) => {
      if (def.type === 'record') {
        if (COMMENT_KEYS.includes(key)) return [];
        checkName(key, path);
        return [[key, walk(def.valueType, item, [...path, key]) ?? {}]];
      }
      const field = Object.hasOwn(def.shape, key) ? def.shape[key] : undefined;
      if (field) return [[key, walk(field, item, [...path, key])]];
      unknownKey(key, Object.keys(def.shape), path);
      return [];
    });
    return Object.fromEntries(entries);
  };

  return walk(schema, data, []);
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'this list';
  if (isRecord(value)) return 'an object';
  return typeof value === 'string' ? JSON.stringify(oneLine(value, 60)) : String(value);
}

function suggestion(issue: z.core.$ZodIssue, value: unknown): string | null {
  if (typeof value !== 'string') return null;
  if (issue.code === 'invalid_value') {
    const words = issue.values.map(String);
    const meant = nearMiss(value, words);
    // "P7" is as near to every severity as to the first.
    const alone = meant && !nearMiss(value, words.toSpliced(words.indexOf(meant), 1));
    return alone ? `Did you mean "${meant}"?` : null;
  }
  if (issue.message.startsWith('a list')) {
    const items = issue.path.at(-1) === 'command' ? value.trim().split(/\s+/) : [value];
    return `Write it as ${oneLine(JSON.stringify(items), 200)}.`;
  }
  return /^(true|false|[\d.]+)$/.test(value) ? `Write ${value} without quotes.` : null;
}

function wrongValue(issue: z.core.$ZodIssue, data: unknown, origin: string): UsageError {
  const value = issue.path.reduce((inner, key) => (inner as Record<PropertyKey, unknown>)[key], data);
  const mustBe = `${origin}: ${keyName(issue.path) || 'the config'} must be ${issue.message}`;
  if (value === undefined) return new UsageError(`${mustBe}, and is missing`, REFERENCE);
  // A mistake in these is often a pasted key or password.
  if (['apiKeyEnv', 'baseUrl'].includes(String(issue.path.at(-1)))) return new UsageError(mustBe, REFERENCE);
  return new UsageError(`${mustBe}, not ${describe(value)}`, suggestion(issue, value) ?? REFERENCE);
}

function checkRule(rule: Partial<Rule>, place: string): void {
  if (!(rule.text || rule.file || rule.lens || rule.forbid)) {
    throw new UsageError(`${place} asks for nothing`, 'Give it "text", "file", "lens" or "forbid".');
  }
  try {
    new RegExp(rule.forbid ?? '');
  } catch (error) {
    throw new UsageError(
      `${place}.forbid cannot be used: ${oneLine(messageOf(error), 200)}`,
      'Use JavaScript syntax. To match a bracket or dot itself, put a backslash before it (two in JSON).',
    );
  }
}

/** The settings in one file's data or in the flags. An error names the origin, the key and the value. */
export function validateLayer(data: unknown, origin: string, notices: string[]): ConfigOverrides {
  const normalized = normalize(configSchema, data, origin, notices) ?? {};
  const result = configSchema.safeParse(normalized);
  if (!result.success) throw wrongValue(result.error.issues[0] as z.core.$ZodIssue, normalized, origin);
  const { rules, ...rest } = result.data;
  for (const [index, rule] of rules?.entries() ?? []) checkRule(rule, `${origin}: rules[${index}]`);
  return { ...rest, rules: rules?.map((rule) => ({ ...rule, paths: rule.paths ?? [] })) };
}
