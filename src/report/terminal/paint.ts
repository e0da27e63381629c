import kleur from 'kleur';
import type { Severity } from '../../core/finding.js';
import type { Headline } from '../facts.js';

export type Style = 'red' | 'green' | 'yellow' | 'cyan' | 'bold' | 'dim';

export function paint(color: boolean, text: string, ...styles: Style[]): string {
  if (!color || text === '') return text;
  // kleur's own guess looks at stdout and the environment; the caller knows the stream.
  const guessed = kleur.enabled;
  kleur.enabled = true;
  const painted = styles.reduce((inner, style) => kleur[style](inner), text);
  kleur.enabled = guessed;
  return painted;
}

export const SEVERITY_STYLE: Record<Severity, Style> = { P0: 'red', P1: 'red', P2: 'yellow', P3: 'cyan', P4: 'dim' };

export const OUTCOME_STYLE: Record<Headline, Style> = {
  APPROVE: 'green',
  CONCERNS: 'yellow',
  BLOCK: 'red',
  'NOT REVIEWED': 'red',
  'NO VERDICT': 'cyan',
};
