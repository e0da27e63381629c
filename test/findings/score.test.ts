import { expect, it } from 'vitest';
import { rankFindings, scoreFinding } from '../../src/findings/score.js';
import { aFinding } from '../support/builders.js';

const bare = { anchored: false, detail: '' };

it.each([
  [bare, 20],
  [{ ...bare, category: 'style' }, 0],
  [{ ...bare, title: 'Unused import' }, 0],
  [{ detail: '', evidence: null }, 30],
  [{ detail: 'This looks risky.' }, 40],
  [{ detail: 'total([]) throws.' }, 55],
  [{ ...bare, reviewers: ['a', 'b'] }, 45],
  [{ reviewers: ['a', 'b', 'c'], detail: 'When the cart is empty it throws, which AGENTS.md forbids.' }, 100],
])('scores %j as %i', (fields, score) => {
  const scored = scoreFinding(aFinding(fields), { ruleNames: ['AGENTS.md', ''] });
  expect(scored.score).toBe(score);
  expect(scored.scoreParts.reduce((sum, { points }) => sum + points, 0)).toBe(score);
});

it('ranks by blocking, state, severity, families and score', () => {
  const ranked = [
    { severity: 'P1', blocking: true },
    { severity: 'P0' },
    { severity: 'P2', reviewers: ['a1', 'b1'], score: 10 },
    { severity: 'P2', reviewers: ['a1', 'a2'], score: 90 },
    { severity: 'P2', score: 50 },
    { severity: 'P0', state: 'dismissed' },
  ].map((fields) => aFinding({ blocking: false, ...fields }));
  expect(rankFindings(ranked.toReversed(), (name) => name[0])).toEqual(ranked);
});
