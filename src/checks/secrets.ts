import type { FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { lineAtOffset } from '../core/text.js';
import { type AddedLine, addedLines, type Hit, toFindings } from './hit.js';
import { Masker } from './mask.js';
import type { Secret } from './secrets/secret.js';

/** Tests are full of passwords made up for them. Only a provider's token format blocks in them. */
const TEST_FILE = /(?:^|\/)(?:(?:__)?(?:tests?|specs?|fixtures?|mocks?)(?:__)?\/|testdata\/|test_)|[._](?:test|spec)\./;

function lineCounter(text: string): (offset: number) => number {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return (offset) => lineAtOffset(starts, offset);
}

/** One side of a file. When only the hunks are used, blank lines pad them so that line numbers stay right. */
function sideText(diff: FileDiff, side: 'old' | 'new'): string {
  const whole = diff[`${side}Text`];
  // Outside the hunks the old side equals the new, so it is scanned whole only for a private key, which spans lines.
  if (whole !== null && (side === 'new' || whole.includes('PRIVATE KEY'))) return whole;
  const lines: string[] = [];
  for (const line of diff.hunks.flatMap((hunk) => hunk.lines)) {
    const number = line[`${side}Line`];
    if (number !== null) lines[number - 1] = line.text;
  }
  return lines.join('\n');
}

function hitsIn(diff: FileDiff, secrets: readonly Secret[]): Hit[] {
  if (secrets.length === 0) return [];
  const lineAt = lineCounter(sideText(diff, 'new'));
  const unreported = new Map(addedLines(diff).map((added) => [added.line, added]));
  const hits = secrets.flatMap(({ kind, spans, guessed }): Hit[] => {
    if (guessed && TEST_FILE.test(diff.path)) return [];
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
        title: `A secret is being added (${kind})`,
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

/** Secrets on added lines. Whole files are read, since a key's header may be far from the lines that changed. */
export async function secretHits(diffs: readonly FileDiff[], masker: Masker): Promise<Hit[]> {
  const sides = (['new', 'old'] as const).flatMap((side) => diffs.map((diff) => sideText(diff, side)));
  const found = await masker.learnAll(sides);
  return diffs.flatMap((diff, index) => hitsIn(diff, found[index] ?? []));
}

export async function findSecretsAdded(diffs: readonly FileDiff[]): Promise<Finding[]> {
  const masker = new Masker();
  return toFindings(await secretHits(diffs, masker), masker);
}
