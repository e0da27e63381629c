import { type Lens, lensesNamed } from '../../prompt/lenses.js';
import type { Session } from '../session.js';
import type { Subject } from '../subject.js';
import { seatCount } from './readers.js';

/** One reading of every piece, under some of the lenses. */
export interface Pass {
  id: string;
  lenses: Lens[];
  /** Runs before the others, which are told what it found. */
  first: boolean;
}

/** So that each member of a panel has a lens of its own to lead with. */
const SPARE_LENSES = ['correctness', 'security', 'concurrency', 'tests', 'performance'];

export function passesOf(session: Session, subject: Subject, lenses: Lens[], isRereview: boolean): Pass[] {
  const apart = !isRereview && (session.options.deep || subject.mode === 'audit');
  if (!apart) return [{ id: 'all', lenses, first: false }];
  return lenses.map((lens) => ({
    id: lens.name,
    lenses: [lens],
    first: !!session.options.deep && lens.name === 'architecture',
  }));
}

export function lensesFor(session: Session, subject: Subject, chosen: Lens[]): Lens[] {
  const { config, options } = session;
  const missing = (names: string[]): string[] => names.filter((name) => !chosen.some((lens) => lens.name === name));
  const pad = subject.mode === 'change' && config.focus.length === 0 && !options.advisory;
  const spare = pad ? missing(SPARE_LENSES).slice(0, Math.max(0, seatCount(session) - chosen.length)) : [];
  const architecture = options.deep && !subject.document ? missing(['architecture']) : [];
  return [...lensesNamed(architecture, config), ...chosen, ...lensesNamed(spare, config)];
}
