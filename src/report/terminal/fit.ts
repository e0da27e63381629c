// Shares a screen's rows among findings.
import type { Finding } from '../../core/finding.js';
import type { FixResult } from '../../core/report.js';
import type { View } from '../render.js';
import { type CardRows, findingCard, SIZES } from './card.js';
import { countRows } from './layout.js';

/** The order in which an explained finding gets further rows, over and over. */
const GROWTH = ['fix', 'code', 'detail', 'output', 'detail', 'output'] as const;
const MOST_CODE_ROWS = 5;

export interface Fitted {
  lines: string[];
  /** How many of the findings are named, from the first on. */
  named: number;
  /** Whether all are named, and none has lost any of its words. */
  isWhole: boolean;
}

interface Card {
  size: CardRows;
  lines: string[];
}

const isExplained = ({ size }: Card): boolean => size.detail > 0;

/** Findings that are only named stand together; an explained one has a blank line on each side. */
function stack(cards: readonly Card[]): string[] {
  return cards.flatMap((card, index) => {
    const above = cards[index - 1];
    return above && (isExplained(above) || isExplained(card)) ? ['', ...card.lines] : card.lines;
  });
}

/**
 * Explains the worst finding, even if that takes more than `rows`. Then names as many others as fit, starts to explain
 * as many as fit, and deals out what is left a row at a time.
 */
export function fitFindings(findings: readonly Finding[], fix: FixResult | null, view: View, rows: number): Fitted {
  const draw = (finding: Finding, size: CardRows): Card => ({ size, lines: findingCard(finding, view, size, fix) });
  const cards = findings.slice(0, 1).map((finding) => draw(finding, SIZES.short));
  const place = (index: number, size: CardRows): boolean => {
    const finding = findings[index];
    if (!finding) return false;
    const card = draw(finding, size);
    const fits = countRows(stack(cards.toSpliced(index, 1, card)), view) <= rows;
    if (fits) cards[index] = card;
    return fits;
  };
  while (cards.length < findings.length) {
    if (!place(cards.length, SIZES.line)) break;
  }
  for (const size of [SIZES.labelled, { ...SIZES.short, fix: 0 }]) {
    for (let index = 1; index < cards.length; index++) {
      if (!place(index, size)) break;
    }
  }
  for (let before = -1; stack(cards).length > before; ) {
    before = stack(cards).length;
    for (const part of GROWTH) {
      for (const [index, card] of cards.entries()) {
        const size = { ...card.size, [part]: card.size[part] + 1 };
        if (isExplained(card) && size.code <= MOST_CODE_ROWS) place(index, size);
      }
    }
  }
  const isWhole = findings.every((finding, index) => {
    const card = cards[index];
    if (!card || !isExplained(card)) return false;
    const { detail, fix, output } = card.size;
    const longer = draw(finding, { ...card.size, detail: detail + 1, fix: fix + 1, output: output + 2 });
    return longer.lines.join() === card.lines.join();
  });
  return { lines: stack(cards), named: cards.length, isWhole };
}
