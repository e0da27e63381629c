import { type Finding, reproduction } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import { pathText } from './labels.js';

const LABELS = { reproduced: 'reproduced', 'not-reproduced': 'not reproduced', 'not-run': 'proof not run' } as const;

export function proofLabel({ proof, state }: Finding): string | null {
  return proof && state !== 'fixed' ? LABELS[proof.status] : null;
}

/** "reproduced: The test fails after the change, and passes before it." */
export function proofNote(finding: Finding): string | null {
  const label = proofLabel(finding);
  return label && [label, oneLine(finding.proof?.reason ?? '')].filter(Boolean).join(': ');
}

/** A reproduced finding's test: each file under its name, then the command over what it printed. */
export function proofBlocks(finding: Finding): { heading: string; text: string }[] {
  const test = finding.state === 'fixed' ? null : reproduction(finding);
  if (!test) return [];
  const files = test.files.map(({ path, content }) => ({
    heading: `Test: ${pathText(path)}`,
    text: content.trimEnd(),
  }));
  return [...files, { heading: `$ ${test.command}`, text: test.output }];
}

/** The same as plain texts. */
export function proofTexts(finding: Finding): string[] {
  return proofBlocks(finding).map(({ heading, text }) => `${heading}\n${text}`);
}
