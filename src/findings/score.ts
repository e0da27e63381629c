import { sum } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import { compareText } from '../core/text.js';
import { comparePlaces } from './identity.js';

const TRIGGER = /\b(?:when|whenever|if|given|with|for|on|after|once|calling|passing|e\.g)\b/i;
const CONSEQUENCE =
  /\b(?:throw|rais|crash|panic|fail|return|yield|produc|leak|los[et]|hang|deadlock|overwrit|corrupt|bypass|expos|skip|delet|execut|read|becom|get)/i;
// A call or a literal value marks a concrete case in any language.
const EXAMPLE = /\w\([^()\n]{1,60}\)|\[\]|""|''|\b(?:null|nil|None|undefined|NaN)\b|(?:^|[\s=(])-?\d+\b/;
const STYLE_CATEGORY = /^(?:style|format|lint|naming|nit|cosmetic)/;
const STYLE_TITLE =
  /\b(?:formatting|indentation|trailing (?:whitespace|comma)|semicolons?|naming convention|unused (?:import|variable)s?|import order|line length|readability|eslint|prettier|linter)\b/i;

function statesFailingCase(detail: string): boolean {
  return [TRIGGER, CONSEQUENCE, EXAMPLE].filter((sign) => sign.test(detail)).length >= 2;
}

/** How much evidence stands behind a model's finding, from 0 to 100. It is not a probability. */
export function scoreFinding(finding: Finding, { ruleNames }: { ruleNames: readonly string[] }): Finding {
  const { anchored, evidence, reviewers, title, detail } = finding;
  const text = `${title}\n${detail}`.toLowerCase();
  const rule = ruleNames.find((name) => name !== '' && text.includes(name.toLowerCase()));
  const parts: [applies: boolean, reason: string, points: number][] = [
    [true, 'raised by a reviewer', 20],
    [reviewers.length > 1, `${reviewers.length} reviewers agree`, reviewers.length > 2 ? 35 : 25],
    [anchored && evidence !== null, 'it quotes code and is anchored in the change', 20],
    [anchored && evidence === null, 'it is anchored in the change, with no quote', 10],
    [statesFailingCase(detail), 'it gives a concrete failing case', 15],
    [rule !== undefined, `it cites ${rule}`, 10],
    [STYLE_CATEGORY.test(finding.category) || STYLE_TITLE.test(title), 'a matter of style, or for a linter', -20],
  ];
  const scoreParts = parts.filter(([applies]) => applies).map(([, reason, points]) => ({ reason, points }));
  return { ...finding, scoreParts, score: sum(scoreParts.map((part) => part.points)) };
}

/** Worst first. At one severity, agreement between families counts before the score. */
export function rankFindings(findings: readonly Finding[], familyOf: (reviewer: string) => string): Finding[] {
  const families = ({ reviewers }: Finding): number => new Set(reviewers.map((name) => familyOf(name))).size;
  return findings.toSorted(
    (a, b) =>
      Number(b.blocking) - Number(a.blocking) ||
      Number(b.state === 'open') - Number(a.state === 'open') ||
      compareText(a.severity, b.severity) ||
      families(b) - families(a) ||
      b.score - a.score ||
      comparePlaces(a, b) ||
      compareText(a.id, b.id),
  );
}
