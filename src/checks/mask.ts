import type { FileDiff } from '../core/change.js';
import { escapeRegExp } from '../core/text.js';
import { findKnownFormats, findPrivateKeys } from './secrets/formats.js';
import { findPasswords } from './secrets/passwords.js';
import type { Secret } from './secrets/secret.js';
import { findProviderTokens } from './secrets/secretlint.js';

const TOKEN = /\[MASKED:[a-z0-9-]{1,40}:\d{1,9}\]/g;

/** The secrets in each of `texts`. Where two finders claim the same place, the more exact one comes first. */
async function scanForSecrets(texts: readonly string[]): Promise<Secret[][]> {
  const tokens = await findProviderTokens(texts);
  return texts.map((text, index) => [
    ...findPrivateKeys(text),
    ...findKnownFormats(text),
    ...(tokens[index] ?? []),
    ...findPasswords(text),
  ]);
}

/** Replaces the secrets it has learnt, wherever they turn up, by tokens that it can turn back. */
export class Masker {
  private readonly tokens = new Map<string, string>();
  private readonly values = new Map<string, string>();
  /** Text that only looks like a token must not turn into a secret when a fix is unmasked. */
  private readonly lookalikes = new Set<string>();
  private count = 0;
  private pattern: RegExp | null = null;

  /** True until a secret has been found. */
  get isEmpty(): boolean {
    return this.tokens.size === 0;
  }

  async learn(text: string): Promise<void> {
    await this.learnAll([text]);
  }

  /** Returns the secrets in each text. */
  async learnAll(texts: readonly string[]): Promise<Secret[][]> {
    const found = await scanForSecrets(texts);
    for (const text of texts) for (const [token] of text.matchAll(TOKEN)) this.lookalikes.add(token);
    for (const [index, text] of texts.entries()) this.learnFound(text, found[index] ?? []);
    return found;
  }

  /** Takes secrets that were found in `text` by other means. */
  learnFound(text: string, secrets: readonly Secret[]): void {
    for (const { kind, spans } of secrets) for (const { start, end } of spans) this.add(kind, text.slice(start, end));
  }

  mask(text: string): string {
    if (this.isEmpty) return text;
    // Longest first, so that a secret which starts with another is covered whole.
    this.pattern ??= new RegExp(
      [...this.tokens.keys()]
        .sort((a, b) => b.length - a.length)
        .map(escapeRegExp)
        .join('|'),
      'g',
    );
    return text.replace(this.pattern, (value) => this.tokens.get(value) ?? value);
  }

  unmask(text: string): string {
    return text.replace(TOKEN, (token) => this.values.get(token) ?? token);
  }

  maskDiff(diff: FileDiff): FileDiff {
    if (this.isEmpty) return diff;
    return {
      ...diff,
      oldText: diff.oldText && this.mask(diff.oldText),
      newText: diff.newText && this.mask(diff.newText),
      hunks: diff.hunks.map((hunk) => ({
        ...hunk,
        lines: hunk.lines.map((line) => ({ ...line, text: this.mask(line.text) })),
      })),
    };
  }

  private add(kind: string, value: string): void {
    if (this.tokens.has(value)) return;
    let token: string;
    do token = `[MASKED:${kind}:${++this.count}]`;
    while (this.lookalikes.has(token));
    this.tokens.set(value, token);
    this.values.set(token, value);
    this.pattern = null;
  }
}

/**
 * Masks secrets with a plain `[MASKED]`, which no masker can turn back or mistake for one of its numbered tokens.
 * `sources` are the files that `text` quotes from: some secrets can be recognised only in the whole file.
 */
export async function withoutSecrets(text: string, sources: readonly string[] = []): Promise<string> {
  const masker = new Masker();
  await masker.learnAll([text, ...sources]);
  return masker.mask(text).replace(TOKEN, (token) => (masker.unmask(token) === token ? token : '[MASKED]'));
}
