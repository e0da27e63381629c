import type { Side } from '../core/change.js';
import { splitLines } from '../core/text.js';

/** One way to read a quote: fragments of code, without white space, that must occur in this order. */
export type QuoteVariant = readonly string[];

export function squash(text: string): string {
  return text.replace(/\s+/g, '');
}

// A diff marker and up to two line numbers, in either order: "+12: ", "12 | -", "src/a.ts:12: ", "11 12 + ".
const GUTTER = /^[>▸]? ?([+-])? ?(?:(?:[\w./-]+:|L|[Ll]ine )?\d+(?: ?[:|│→]+ ?| |(?=[+-])|$)){0,2}([+-])?(?: ?[|│])?/;
const FRAME = /^(?:```[\w+#-]*$|@@ |\\ No newline|diff --git |(?:---|\+\+\+) (?:[ab]\/|\/dev\/null))/;
// Three dots before a name are a spread, unless they also follow one.
const ELLIPSIS = /(?:\/\/|\/\*|#|\[)?(?:…|\.{3,6}(?![\w$])|(?<=\w)\.{3})(?:\*\/|\])?/;
const COMMENTED_ELLIPSIS = /^(?:\/\/|\/\*|#) ?(?:…|\.{3})/;

function unwrap(quote: string): string {
  const text = quote.trim();
  const fence = /^`{1,3}/.exec(text)?.[0];
  const inline = fence && !text.includes('\n') && text.length > 2 * fence.length && text.endsWith(fence);
  return inline ? text.slice(fence.length, -fence.length) : text;
}

function quotedLines(quote: string): { marker: string | undefined; fragments: string[] }[] {
  return splitLines(unwrap(quote))
    .map((line) => line.replace(/\s+/g, ' ').trim())
    .filter((line) => !FRAME.test(line))
    .map((line) => {
      const gutter = GUTTER.exec(line.slice(0, 200));
      const code = line.slice(gutter?.[0].length).trim();
      const fragments = COMMENTED_ELLIPSIS.test(code) ? [] : code.split(ELLIPSIS).map(squash).filter(Boolean);
      return { marker: gutter?.[1] ?? gutter?.[2], fragments };
    });
}

/** The code in a quote, less fences, line numbers, diff markers and ellipses. */
export function codeFragments(quote: string): QuoteVariant {
  return quotedLines(quote).flatMap((line) => line.fragments);
}

/** The ways to read a quote against one side of a diff, strictest first. None if it holds no code. */
export function quoteVariants(quote: string, side: Side): QuoteVariant[] {
  const lines = quotedLines(quote);
  const all = lines.flatMap((line) => line.fragments);
  if (all.length === 0) return /\d/.test(quote) ? [[squash(quote)]] : [];
  const otherSide = side === 'new' ? '-' : '+';
  const own = lines.filter((line) => line.marker !== otherSide).flatMap((line) => line.fragments);
  const variants = [[squash(quote)], [all.join('')], all, [own.join('')], own].filter((variant) => variant[0]);
  return [...new Map(variants.map((variant) => [variant.join('\n'), variant])).values()];
}

/** Each tightest occurrence of a variant in squashed text, as the offset of each of its fragments. */
export function* occurrences(variant: QuoteVariant, text: string): Generator<number[]> {
  for (let from = 0; variant.length > 0; ) {
    let end = from;
    for (const fragment of variant) {
      const at = text.indexOf(fragment, end);
      if (at < 0) return;
      end = at + fragment.length;
    }
    // Walking back from the end keeps a common first fragment, such as "}", next to the rest.
    const offsets: number[] = [];
    for (const fragment of variant.toReversed()) {
      end = text.lastIndexOf(fragment, end - fragment.length);
      offsets.push(end);
    }
    yield offsets.reverse();
    from = end + (variant[0]?.length ?? 1);
  }
}

export function quoteAppearsIn(quote: string, text: string): boolean {
  const squashed = squash(text);
  return quoteVariants(quote, 'new').some((variant) => !occurrences(variant, squashed).next().done);
}
