// One small story for tests: a change with a bug, the finding about it, and its fix.
import { Sandbox } from './sandbox.mjs';

export const FILE = 'src/cart.js';
const cart = (body) =>
  `// The cart.\nexport const currency = 'EUR';\n\nexport function total(prices) {\n  ${body}\n}\n\n\n\n\nexport const limit = 10;\n`;
export const BEFORE = cart('return 0;');
export const BUGGY = cart('return prices.reduce((a, b) => a + b);');
export const FIXED = cart('return prices.reduce((a, b) => a + b, 0);');

export const BUG = {
  file: FILE,
  line: 5,
  severity: 'P1',
  category: 'correctness',
  title: 'Total throws on an empty cart',
  detail: 'reduce has no initial value, so total([]) raises a TypeError.',
  evidence: 'return prices.reduce((a, b) => a + b);',
  suggestion: 'Pass 0 as the initial value.',
  confidence: 0.85,
};

// Steps for a scripted model.
export const APPROVE = { reply: { verdict: 'APPROVE', summary: 'Fine.', findings: [], checked: ['the change'] } };
export const raises = (...findings) => ({ reply: { summary: 'Found something.', findings, checked: ['the change'] } });
export const BLOCK = { reply: { ...raises(BUG).reply, verdict: 'BLOCK' } };
export const FIX = { write: { [FILE]: FIXED }, reply: 'Gave reduce an initial value.' };

/** A repository with the hooks installed, a scripted model named `critic`, and the bug staged. */
export async function cartWithBug(script, config = {}, box = new Sandbox()) {
  box.seed({ [FILE]: BEFORE });
  const critic = box.model('critic', script);
  box.configure(config);
  const installed = await box.reviewgate(['install']);
  if (installed.code !== 0) throw new Error(installed.output);
  box.stage({ [FILE]: BUGGY });
  return { box, critic };
}
