import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/core/errors.js';
import { halve, packChunks, splitIntoChunks } from '../../src/prompt/plan.js';
import { reviewPrompt } from '../../src/prompt/review-prompt.js';
import { aFinding } from '../support/builders.js';
import { aBrief, aDiff, addedLines, promptsFor } from './support.js';

const pathsIn = (packets) => packets.map((pieces) => pieces.map(({ diff }) => diff.path));

/** Each changed line's text by its place, with the parts of a split line joined again. */
function changedLines(diffs) {
  const lines = new Map();
  for (const { path, hunks } of diffs) {
    for (const { kind, text, oldLine, newLine } of hunks.flatMap((hunk) => hunk.lines)) {
      if (kind === ' ') continue;
      const place = `${path} ${kind}${newLine ?? oldLine}`;
      const bare = text.replace(/^\[line continued …\] /, '').replace(/ \[… line continues\]$/, '');
      lines.set(place, [...(lines.get(place) ?? []), bare]);
    }
  }
  return new Map([...lines].map(([place, parts]) => [place, parts.join('')]));
}

const text = (most) =>
  fc
    .tuple(fc.constantFrom('x', 'ab ', 'é', '漢', '😀'), fc.oneof({ arbitrary: fc.nat(30), weight: 12 }, fc.nat(most)))
    .map(([unit, times]) => unit.repeat(times));
const line = fc.tuple(fc.constantFrom('+', '-', ' '), text(4000)).map((parts) => parts.join(''));
const hunk = fc.array(line, { maxLength: 30, size: 'max' }).map((lines) => [...lines, '+changed']);
const change = fc
  .array(fc.array(hunk, { maxLength: 4 }), { minLength: 1, maxLength: 8 })
  .map((files) => files.map((hunks, at) => aDiff(`${['src', 'test', 'lib'][at % 3]}/f${at >> 1}.ts`, hunks)));
const texts = fc.array(text(20_000), { maxLength: 4 });
const findings = fc.array(
  text(5000).map((detail) => aFinding({ detail })),
  { maxLength: 30, size: 'max' },
);
const fields = fc.record({
  mode: fc.constantFrom('change', 'audit', 'document'),
  advisory: fc.boolean(),
  masked: fc.boolean(),
  language: fc.constantFrom('en', '日本語'),
  summary: text(30_000),
  questions: texts,
  background: texts,
  digests: texts,
  passedChecks: texts,
  guidance: texts.map((all) => all.map((text, at) => ({ name: `${['', 'src/', 'lib/', 'x/'][at]}AGENTS.md`, text }))),
  rules: texts.map((all) => all.map((text) => ({ paths: ['test/**'], text }))),
  lenses: fc.array(text(3000), { maxLength: 3 }).map((all) => all.map((text, at) => ({ name: `lens${at}`, text }))),
  context: texts.map((all) => all.map((text) => ({ forPath: 'src/f0.ts', text }))),
  dismissed: findings.map((all) => all.map((finding) => ({ finding, reason: finding.detail }))),
  rereview: fc.option(fc.record({ open: findings, notes: text(9000) }), { freq: 2 }),
});

describe('for any change and brief', () => {
  test('every changed line lands in exactly one packet, and no prompt passes packetBytes', () => {
    const size = fc.integer({ min: 6000, max: 30_000 });
    fc.assert(
      fc.property(change, fields, size, texts, (diffs, briefFields, packetBytes, earlierNotes) => {
        const brief = aBrief(diffs, briefFields);
        const pieces = splitIntoChunks(diffs, brief, packetBytes);
        const packets = packChunks(pieces, brief, packetBytes);

        const ids = pieces.map(({ id }) => id);
        expect(new Set(ids).size).toBe(ids.length);
        expect(packets.flatMap((packet) => packet.map(({ id }) => id)).sort()).toEqual(ids.toSorted());
        expect(changedLines(pieces.map(({ diff }) => diff))).toEqual(changedLines(diffs));
        expect(new Set(pathsIn(packets).flat()).size).toBe(diffs.length);

        const later = { ...brief, lenses: brief.lenses.slice(1).reverse(), earlierNotes };
        for (const [at, packet] of packets.entries()) {
          const part = { index: at + 1, of: packets.length };
          const prompt = reviewPrompt(at % 2 ? later : brief, packet, { part, packetBytes });
          expect(Buffer.byteLength(prompt)).toBeLessThanOrEqual(packetBytes);
          expect(prompt.isWellFormed()).toBe(true);
          const shown = new Set(prompt.split('\n'));
          const missing = packet
            .flatMap(({ diff }) => diff.hunks.flatMap(({ lines }) => lines))
            .filter(({ kind, text, oldLine, newLine }) => {
              const marker = brief.mode === 'change' ? ` ${kind}` : ': ';
              return !shown.has(`${newLine ?? oldLine}${marker}${text}`);
            });
          expect(missing).toEqual([]);
        }
      }),
      { seed: 4, numRuns: 150 },
    );
  });

  test('halving keeps every changed line', () => {
    fc.assert(
      fc.property(change, (diffs) => {
        const pieces = splitIntoChunks(diffs, aBrief(diffs), 120_000);
        const halves = halve(pieces) ?? [pieces];
        expect(halves.every((half) => half.length > 0)).toBe(true);
        expect(changedLines(halves.flat().map(({ diff }) => diff))).toEqual(changedLines(diffs));
      }),
      { seed: 5, numRuns: 100 },
    );
  });
});

test('a file and its test travel together', () => {
  const paths = ['src/cart.ts', 'src/tax.ts', 'test/cart.test.ts', 'test/tax.test.ts'];
  const diffs = paths.map((path) => aDiff(path, addedLines(100)));
  const brief = aBrief(diffs);
  expect(pathsIn(packChunks(splitIntoChunks(diffs, brief, 12_000), brief, 12_000))).toEqual([
    ['src/cart.ts', 'test/cart.test.ts'],
    ['src/tax.ts', 'test/tax.test.ts'],
  ]);
});

test('an audit keeps the given order, and its pieces do not depend on the other files', () => {
  const diffs = ['z.ts', 'a.ts', 'm.ts'].map((path) => aDiff(path, addedLines(400)));
  const brief = aBrief(diffs, { mode: 'audit' });
  const pieces = splitIntoChunks(diffs, brief, 12_000);
  expect(packChunks(pieces, brief, 12_000).flat()).toEqual(pieces);
  const alone = splitIntoChunks([diffs[1]], aBrief([diffs[1]], { mode: 'audit' }), 12_000);
  expect(alone).toEqual(pieces.filter(({ diff }) => diff.path === 'a.ts'));
});

test('a file is cut between hunks before it is cut within one', () => {
  const diff = aDiff('a.ts', [...addedLines(150), ...addedLines(150)]);
  const pieces = splitIntoChunks([diff], aBrief([diff]), 12_000);
  expect(pieces.map((piece) => piece.diff.hunks)).toEqual(diff.hunks.map((hunk) => [hunk]));
});

test('a line longer than a packet is read whole, with its breaks marked', () => {
  const prompts = promptsFor([aDiff('a.ts', [[`+${'§'.repeat(20_000)}`]])], {}, 10_000);
  expect(prompts.join('').match(/§/g)).toHaveLength(20_000);
  expect(prompts[0]).toContain('§ [… line continues]');
  expect(prompts[1]).toContain('1 +[line continued …] §');
  expect(prompts[1]).toContain(`part 2 of ${prompts.length}`);
});

test('a lone piece is halved by its lines, until there is too little', () => {
  const diffs = [aDiff('a.ts', addedLines(1000)), aDiff('b.ts')];
  const [large, small] = splitIntoChunks(diffs, aBrief(diffs), 120_000);
  for (const [half] of halve([large])) {
    expect(half.id).not.toBe(large.id);
    expect(half.diff.hunks.flatMap(({ lines }) => lines).length).toBeGreaterThan(400);
  }
  expect(halve([small])).toBeNull();
  expect(halve([])).toBeNull();
});

test('a packet too small for the instructions is refused, with a size that works', () => {
  const attempt = (packetBytes) => promptsFor([aDiff('a.ts')], {}, packetBytes);
  expect(() => attempt(1000)).toThrow(UsageError);
  const hint = (() => {
    try {
      return attempt(1000);
    } catch (error) {
      return error.hint;
    }
  })();
  expect(attempt(Number(/limits\.packetBytes to (\d+)/.exec(hint)[1]))).toHaveLength(1);
});
