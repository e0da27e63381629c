// Shared by the tests of what a reviewer gets of each kind of file.
import { createHash } from 'node:crypto';
import { APPROVE } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

export const times = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');

export const base64 = (seed, bytes) =>
  createHash('shake256', { outputLength: bytes }).update(String(seed)).digest('base64');

/** A step of a reviewer that finds one P1. */
export const finds = (file, evidence, fields = {}) => ({
  reply: {
    summary: 'One defect.',
    findings: [{ file, severity: 'P1', title: 'It is wrong', detail: 'It fails.', confidence: 1, evidence, ...fields }],
  },
});

/** Commits `before`, stages `after` (null deletes), and reviews that. */
export async function reviewed(before, after, { step = APPROVE, config = {}, prepare } = {}) {
  const box = new InProcessSandbox();
  prepare?.(box);
  box.seed({ 'README.md': 'A project.\n', ...before });
  const critic = box.model('critic', { review: [step] });
  box.configure({ challenge: false, ...config });
  const gone = Object.keys(after).filter((path) => after[path] === null);
  if (gone.length > 0) box.git('rm', '-q', '--', ...gone);
  const written = Object.entries(after).filter(([, text]) => text !== null);
  if (written.length > 0) box.stage(Object.fromEntries(written));
  const { code, report } = await box.json(['run']);
  const prompts = critic.calls().map(({ prompt }) => prompt);
  const files = Object.fromEntries(report.files.map(({ path, ...rest }) => [path, rest]));
  const got = (path) => files[path].readAs ?? (files[path].status === 'reviewed' ? 'diff' : 'nothing');
  return { box, critic, code, report, calls: prompts.length, prompt: prompts.join('\n'), files, got };
}
