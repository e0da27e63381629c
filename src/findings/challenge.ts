import type { Challenge, Finding } from '../core/finding.js';
import { codeFragments, quoteAppearsIn, squash } from './quote.js';
import type { ChallengeAnswer } from './reply-schema.js';

// Less than this, such as a brace or an "if", occurs in any file and proves nothing.
const MIN_NEW_CHARACTERS = 4;

/** The fragments of `quote` that the finding did not already point at. */
function beyondFinding(quote: string, finding: Finding): string[] {
  const evidence = codeFragments(finding.evidence ?? '');
  const cited = finding.excerpt.filter((line) => line.cited).map((line) => squash(line.text));
  const quotedLines = cited.filter(
    (line) => evidence.length === 0 || evidence.some((fragment) => line.includes(fragment)),
  );
  const own = [quotedLines.join(''), evidence.join('')].filter(Boolean);
  return codeFragments(quote)
    .filter((fragment) => !own.some((text) => text.includes(fragment)))
    .map((fragment) => own.reduce((rest, text) => rest.replace(text, '\n'), fragment));
}

function flawIn({ reason, quote }: ChallengeAnswer, finding: Finding, texts: readonly string[]): string | null {
  if (reason.trim() === '') return 'it gave no reason';
  if (quote === null) return 'it quoted no code';
  const shownBy = texts.filter((text) => quoteAppearsIn(quote, text)).map(squash);
  if (shownBy.length === 0) return 'its quote is not in the code';
  const real = beyondFinding(quote, finding)
    .flatMap((fragment) => fragment.split('\n'))
    .filter((fragment) => shownBy.some((text) => text.includes(fragment)));
  const characters = real.join('').replace(/[^\p{L}\p{N}]/gu, '').length;
  return characters < MIN_NEW_CHARACTERS ? "it quoted nothing beyond the finding's own code" : null;
}

/** `texts` are the files of the snapshot that the answer may quote. A refutation without proof counts as unsure. */
export function ruleOnChallenge(
  finding: Finding,
  answer: ChallengeAnswer | null,
  by: string,
  texts: readonly string[],
): Challenge {
  if (!answer) return { outcome: 'failed', by, reason: 'The challenge gave no readable answer.', quote: null };
  const { outcome, reason, quote } = answer;
  const flaw = outcome === 'refuted' ? flawIn(answer, finding, texts) : null;
  if (flaw) return { outcome: 'unsure', by, reason: `It disagreed, but ${flaw}. ${reason}`.trim(), quote: null };
  return { outcome, by, reason, quote };
}
