import fc from 'fast-check';
import { expect, it } from 'vitest';
import { anchorClaims } from '../../src/findings/anchor.js';
import { decide } from '../../src/findings/decide.js';
import { mergeFindings } from '../../src/findings/merge.js';
import { parseChallengeReply, parseReply } from '../../src/findings/reply.js';
import { scoreFinding } from '../../src/findings/score.js';
import { runs } from '../support/runs.mjs';
import { aClaim, aDiff, REDUCE } from './change.js';

const PROMPT = 'Review this change.';
const place = { diffs: [aDiff('src/cart.js', [`+${REDUCE}`])], otherFiles: new Map() };
const check = (property) => fc.assert(property, { seed: 7, numRuns: runs(300) });

function verdictOf(text) {
  const { reply } = parseReply(text, PROMPT, 'P1');
  if (!reply) return null;
  const { findings, filtered } = anchorClaims(reply.findings, 'codex', place);
  const scored = mergeFindings(findings).map((finding) => scoreFinding(finding, { ruleNames: [] }));
  const opinions = [{ reviewer: 'codex', verdict: reply.verdict }];
  const review = { findings: scored, filtered, opinions, complete: true, readers: ['codex'] };
  return decide(review, { blockOn: 'P1', minConfidence: 0.7, minScore: 0 }, []).verdict;
}

const TOKENS = [
  '{',
  '}',
  '[',
  ']',
  '"',
  "'",
  '\\',
  ',',
  ':',
  '\n',
  '```',
  '//',
  '/*',
  'null',
  '"findings":',
  '[]',
  '\0',
];
const noise = fc.array(fc.constantFrom(...TOKENS), { maxLength: 6 }).map((tokens) => tokens.join(''));
const prose = fc.oneof(fc.string(), noise, fc.constant('{"verdict":"APPROVE","summary":"Fine.","findings":[]}'));
const serialised = (value) => fc.tuple(value, fc.constantFrom(0, 2)).map(([v, gap]) => JSON.stringify(v, null, gap));

const blocking = serialised(
  fc.record({
    verdict: fc.constant('BLOCK'),
    summary: prose,
    findings: fc.array(
      prose.map((detail) => aClaim({ detail })),
      { minLength: 1, maxLength: 2 },
    ),
  }),
);
const passing = serialised(fc.record({ verdict: fc.constant('APPROVE'), summary: prose, findings: fc.constant([]) }));

it('never reads a cut-off reply', () => {
  const before = fc.constantFrom('', 'Here it is:\n```json\n', '{"summary":"A draft.","findings":[]}\n');
  check(
    fc.property(before, fc.oneof(blocking, passing), fc.nat(), (start, text, at) => {
      expect(verdictOf(start + text.slice(0, 1 + (at % (text.length - 1))))).toBeNull();
    }),
  );
});

it('never reads a damaged block as an approval', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(40), noise), { minLength: 1, maxLength: 3 });
  check(
    fc.property(blocking, edits, (text, changes) => {
      const damaged = changes.reduce((now, [place, removed, added]) => {
        const at = place % (now.length + 1);
        return now.slice(0, at) + added + now.slice(at + removed);
      }, text);
      expect(verdictOf(damaged)).not.toBe('APPROVE');
    }),
  );
});

it('approves no noise', () => {
  const garbage = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.json(),
    fc.array(noise, { maxLength: 30 }).map((parts) => parts.join('')),
  );
  check(
    fc.property(garbage, (text) => {
      expect(verdictOf(text)).toBeNull();
      expect(parseChallengeReply(text, PROMPT)).toBeNull();
    }),
  );
});

it('keeps a blocking finding in sight whatever its other fields hold', () => {
  const optional = ['file', 'line', 'endLine', 'category', 'detail', 'evidence', 'replacement', 'confidence', 'cwe'];
  const fields = fc.dictionary(fc.constantFrom(...optional), fc.jsonValue({ maxDepth: 2 }));
  check(
    fc.property(fields, (odd) => {
      expect(verdictOf(JSON.stringify({ verdict: 'APPROVE', findings: [aClaim(odd)] }))).not.toBe('APPROVE');
    }),
  );
});

const RUNAWAY = [
  '{',
  '{"',
  '{ ',
  '[',
  '\\',
  ' ',
  '1',
  '.',
  '`',
  'aB',
  '{"findings":',
  '{"findings":[]}',
  'findings ',
  ':1',
];

it.each(RUNAWAY)('ends on a megabyte of %j, as a reply or inside one', (unit) => {
  const text = unit.repeat(2 ** 20 / unit.length);
  expect(verdictOf(text)).toBeNull();
  expect(verdictOf(`{"findings":[${text.slice(0, 90_000)}]}`)).toBeNull();
  for (const field of ['file', 'line', 'title', 'detail', 'evidence']) {
    expect(verdictOf(JSON.stringify({ findings: [aClaim({ [field]: text })] }))).not.toBe('APPROVE');
  }
});
