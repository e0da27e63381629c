import type { Allowance } from '../config/types.js';
import { type FileDiff, type Side, textOfHunks } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { lineAtOffset } from '../core/text.js';
import type { Excuse } from '../store/shapes.js';
import { applyExcuses, type Grounds } from './excuses.js';
import { type AddedLine, addedLines, type Hit, toFindings } from './hit.js';
import { Masker } from './mask.js';
import { findEnvSecrets } from './secrets/dotenv.js';
import { isHarmless } from './secrets/harmless.js';
import { isAmongTests, isOwnEnvFile, KEY_FILE } from './secrets/places.js';
import type { Secret } from './secrets/secret.js';

const titleFor = (kind: string): string => `A secret is being added (${kind})`;

function lineCounter(text: string): (offset: number) => number {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return (offset) => lineAtOffset(starts, offset);
}

/** Outside the hunks the old side equals the new, so it is scanned whole only for a private key, which spans lines. */
function sideText(diff: FileDiff, side: Side): string {
  const whole = diff[`${side}Text`];
  return whole !== null && (side === 'new' || whole.includes('PRIVATE KEY')) ? whole : textOfHunks(diff.hunks, side);
}

function hitsIn(diff: FileDiff, text: string, secrets: readonly Secret[]): Hit[] {
  if (secrets.length === 0) return [];
  const lineAt = lineCounter(text);
  const unreported = new Map(addedLines(diff).map((added) => [added.line, added]));
  const hits = secrets.flatMap((secret): Hit[] => {
    const { kind, spans } = secret;
    if (!spans.some(({ start }) => unreported.has(lineAt(start))) || isHarmless(secret, text, diff.path)) return [];
    const lines: AddedLine[] = [];
    for (const { start } of spans) {
      const added = unreported.get(lineAt(start));
      if (added) lines.push(added);
      unreported.delete(lineAt(start));
    }
    if (lines.length === 0) return [];
    return [
      {
        check: 'secrets',
        severity: 'P0',
        category: 'security',
        title: titleFor(kind),
        detail: 'Anyone who can read the repository can use it, and it stays in the history after it is deleted.',
        suggestion: 'Read it from the environment or a secret store. If it has ever been pushed, revoke it.',
        cwe: 'CWE-798',
        file: diff.path,
        lines,
      },
    ];
  });
  return hits.sort((a, b) => (a.lines[0]?.line ?? 0) - (b.lines[0]?.line ?? 0));
}

/** A file of keys is known by its name alone. Where it is allowed, all but its comments and PEM headers is masked. */
function wholeKeyFile(text: string): Secret {
  const lines = [...text.matchAll(/(?<=^[ \t]{0,40})[^\s#-].{7,4095}/gm)];
  return {
    kind: 'key-file',
    spans: lines.map(({ index, 0: line }) => ({ start: index, end: index + line.length })),
    guessed: true,
  };
}

/** Secrets on added lines. Whole files are read, since a key's header may be far from the lines that changed. */
export async function secretHits(diffs: readonly FileDiff[], masker: Masker): Promise<Hit[]> {
  const sides = (['new', 'old'] as const).flatMap((side) =>
    diffs.map((diff) => ({ diff, side, text: sideText(diff, side) })),
  );
  const found = await masker.learnAll(sides.map(({ text }) => text));
  return sides.flatMap(({ diff, side, text }, index) => {
    const secrets = found[index] ?? [];
    const path = side === 'new' ? diff.path : diff.oldPath;
    const inEnvFile = isOwnEnvFile(path) ? findEnvSecrets(text) : [];
    masker.learnFound(text, KEY_FILE.test(path) ? [wholeKeyFile(text)] : inEnvFile);
    return side === 'new' ? hitsIn(diff, text, [...secrets, ...inEnvFile]) : [];
  });
}

export interface Excuses {
  allow: readonly Allowance[];
  grounds: Grounds;
  /** Gains what `allow` or a marker lets through. */
  excused: Excuse[];
}

/** The secret check alone. */
export async function findSecretsAdded(
  diffs: readonly FileDiff[],
  { allow, grounds, excused }: Excuses,
): Promise<Finding[]> {
  const masker = new Masker();
  const sorted = await applyExcuses(await secretHits(diffs, masker), diffs, allow, grounds);
  for (const excuse of sorted.excused) excused.push(excuse);
  return toFindings(sorted.standing, masker);
}

/** A private key among a project's tests. A provider's token is never one, since only the provider can make it. */
export function isTestKey({ file, title }: Pick<Finding, 'file' | 'title'>): boolean {
  return title === titleFor('private-key') && isAmongTests(file ?? '');
}
