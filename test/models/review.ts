// One small change with a defect, and what a reviewer would say of it.

export const BUGGY = 'export function total(prices) {\n  return prices.reduce((a, b) => a + b);\n}\n';
export const FIXED = BUGGY.replace('a + b)', 'a + b, 0)');

const FINDING = {
  file: 'src/cart.js',
  line: 2,
  endLine: 2,
  severity: 'P1',
  category: 'correctness',
  title: 'Total throws on an empty cart',
  detail: 'reduce has no initial value, so an empty cart raises a TypeError.',
  evidence: 'return prices.reduce((a, b) => a + b);',
  suggestion: 'Pass 0 as the initial value.',
  replacement: null,
  confidence: 0.85,
  cwe: null,
};

export const APPROVE = {
  verdict: 'APPROVE',
  summary: 'Adds a cart total.',
  findings: [],
  resolved: [],
  checked: ['an empty cart'],
  notChecked: [],
};
export const BLOCK = { ...APPROVE, verdict: 'BLOCK', findings: [FINDING] };
