// A ledger over real git trees, with reviews written by hand. A state of the project is `{ path: text }`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { stepsOf } from '../../src/core/change.js';
import { digest } from '../../src/core/hash.js';
import { decide } from '../../src/findings/decide.js';
import { Ledger } from '../../src/ledger/ledger.js';
import { unreadReview } from '../../src/review/reviewed.js';
import { Store } from '../../src/store/store.js';
import { aFinding } from '../support/builders.js';

export const THRESHOLDS = {
  blockOn: 'P1',
  minConfidence: 0.7,
  minScore: 0,
  challenge: true,
  failOn: 'block',
  onError: 'block',
};
export const POLICY = { rules: 'rules', demands: 'demands', files: {} };
export const author = (name, ...families) => ({ name, families });
export const [UNKNOWN, HUMAN, CLAUDE] = [author('unknown'), author('human'), author('claude', 'anthropic')];
export const BUG = aFinding({ file: 'f' });
export const by = (family) => ({ readers: [{ name: family, family, settings: '' }] });

/** Returns what opens a fresh ledger. They share one repository, which only ever gains objects. */
export function ledgers() {
  const root = mkdtempSync(join(tmpdir(), 'ledger-'));
  const made = new Map();
  const git = (input, ...args) => {
    const key = [input, ...args].join();
    if (!made.has(key)) made.set(key, execFileSync('git', args, { cwd: root, input, encoding: 'utf8' }).trim());
    return made.get(key);
  };
  git('', 'init', '-q');
  const blob = (text) => (text === undefined ? null : git(text, 'hash-object', '-w', '--stdin'));
  const tree = (state) =>
    git(
      Object.entries(state)
        .map(([path, text]) => `100644 blob ${blob(text)}\t${path}\n`)
        .join(''),
      'mktree',
    );

  function query(from, to, terms = {}) {
    const files = Object.keys({ ...from, ...to })
      .filter((path) => from[path] !== to[path])
      .map((path) => ({
        path,
        oldPath: path,
        oldMode: '100644',
        newMode: '100644',
        oldBlob: blob(from[path]),
        newBlob: blob(to[path]),
      }));
    const { policy = POLICY } = terms;
    const steps = stepsOf(files);
    const usual = { thresholds: THRESHOLDS, author: UNKNOWN, hook: true, counts: true, qualifies: () => true };
    return { ...usual, files, steps, policy, head: tree(to), key: digest([policy, steps]), ...terms };
  }

  return () => {
    const store = new Store(mkdtempSync(join(tmpdir(), 'store-')), expect.unreachable);
    const ledger = new Ledger(store, { root, gitDir: root, env: process.env });
    const reviewOf = (asked, found) => {
      const files = asked.files.map(({ path }) => ({ path, status: 'reviewed', reason: null }));
      return unreadReview({ ...by('openai'), seats: 1, files, ...found });
    };
    return {
      ...{ store, ledger, query, blob, tree, reviewOf },
      /** Notes a review as the pipeline does. Resolves to whether hooks overrule it. */
      async reviewed(asked, found = {}, { secondOpinion = false, cached = true } = {}) {
        const review = reviewOf(asked, found);
        if (cached && review.complete) await ledger.cache(asked, review);
        return ledger.record(asked, review, decide(review, asked.thresholds, store.rulings()), secondOpinion);
      },
      atCommit: (asked) => ledger.entries.passedAtCommit(asked, asked.steps) !== null,
      atPush(asked, declared = UNKNOWN, allowSelfReview = false) {
        const passes = ledger.entries.passedAtPush(asked, allowSelfReview);
        return asked.steps.every((step) => passes(step, declared));
      },
    };
  };
}
