import type { FileDiff } from '../core/change.js';
import { type Claim, type FilteredFinding, type Finding, isFiltered } from '../core/finding.js';
import {
  type FileView,
  type FileViews,
  fileViews,
  gapBetween,
  nearest,
  type QuoteMatch,
  type Span,
  shownViews,
  spanOf,
} from './file-view.js';
import { findingId, withUniqueIds } from './identity.js';
import { PathResolver } from './paths.js';
import { quoteVariants } from './quote.js';

/** Excerpts are cut from these texts, so secrets in them must be masked already. */
interface AnchorInput {
  diffs: readonly FileDiff[];
  /** Files outside the change, by path: see `citedPaths`. */
  otherFiles: ReadonlyMap<string, string>;
}

type Anchored = { findings: Finding[]; filtered: FilteredFinding[] };

interface Location {
  view: FileView;
  /** The quoted lines, or with no quote the cited ones. */
  span: Span;
  anchored: boolean;
}

function matchesIn(view: FileView, quote: string, within?: Span): QuoteMatch[] {
  for (const variant of quoteVariants(quote, view.side)) {
    const matches = view.findQuote(variant, within);
    if (matches.length > 0) return matches;
  }
  return [];
}

/** Code can occur more than once. The occurrence at the cited line wins, then the nearest one in the change. */
function locateQuote(quote: string, claim: Claim, views: FileViews): Location | null {
  const cited = spanOf(claim);
  const pick = (view: FileView, matches: QuoteMatch[]): Location | null => {
    const match = nearest(matches, cited && { start: cited.start, end: cited.start });
    return match ? { view, span: match, anchored: match.changed } : null;
  };
  const changed = (matches: QuoteMatch[]): QuoteMatch[] => matches.filter((match) => match.changed);

  if (cited) {
    const reach = quote.split('\n').length;
    const around = { start: cited.start - reach, end: cited.end + reach };
    const atLine = (view: FileView): QuoteMatch[] =>
      matchesIn(view, quote, around).filter((match) => gapBetween(match, cited) === 0);
    const here = atLine(views.new);
    const found =
      pick(views.new, changed(here)) ?? pick(views.old, changed(atLine(views.old))) ?? pick(views.new, here);
    if (found) return found;
  }
  const [inNew, inOld] = [matchesIn(views.new, quote), matchesIn(views.old, quote)];
  return (
    pick(views.new, changed(inNew)) ??
    pick(views.old, changed(inOld)) ??
    pick(views.new, inNew) ??
    pick(views.old, inOld)
  );
}

/** A bare line number is often a little off, so anywhere in a hunk will do. */
function locateLine(claim: Claim, views: FileViews): Location | null {
  const span = spanOf(claim);
  if (!span) return null;
  if (views.new.isInHunk(span)) return { view: views.new, span, anchored: true };
  if (views.old.isChanged(span)) return { view: views.old, span, anchored: true };
  return { view: views.new, span, anchored: false };
}

/** A claim as a finding, before its code has been looked for. */
export function unplacedFinding(claim: Claim, reviewer: string): Finding {
  return {
    id: '',
    ...claim,
    source: 'model',
    anchored: false,
    side: 'new',
    excerpt: [],
    code: [],
    reviewers: [reviewer],
    severities: { [reviewer]: claim.severity },
    score: 0,
    scoreParts: [],
    challenge: null,
    dismissal: null,
    state: 'open',
    blocking: false,
  };
}

/** Keeps the reviewer's line numbers when they agree with its quote, since its replacement is written for them. */
function linesToShow(finding: Finding, quoted: Span): Span {
  const cited = spanOf(finding);
  if (!cited) return quoted;
  const startsInQuote = cited.start >= quoted.start && cited.start <= quoted.end;
  const replacesQuote = finding.replacement !== null && cited.start <= quoted.start && cited.end >= quoted.end;
  return startsInQuote || replacesQuote ? cited : quoted;
}

function placeAt(finding: Finding, { view, span, anchored }: Location): Finding {
  const cited = spanOf(finding) ?? span;
  const { start, end } = linesToShow(finding, span);
  const shown = { start, end: Math.max(start, Math.min(end, view.lines.length)) };
  const replaceable = view.side === 'new' && shown.end - shown.start === cited.end - cited.start;
  return {
    ...finding,
    line: shown.start,
    endLine: shown.end,
    replacement: replaceable ? finding.replacement : null,
    anchored,
    side: view.side,
    excerpt: view.excerpt(shown),
    code: view.codeHashes(span),
  };
}

/** Tied to the real file's lines, since later reviews and the backlog look for it there. */
function placeInView(finding: Finding, location: Location, real: FileViews): Finding {
  const placed = placeAt(finding, location);
  const [shown, code] = [placed.code, real[placed.side].codeHashes(location.span)];
  // A replacement is written for the lines as shown, and would damage the file where those differ.
  return { ...placed, code, replacement: shown.join() === code.join() ? placed.replacement : null };
}

function placeInFile(finding: Finding, views: FileViews, diff: FileDiff | null): Finding | FilteredFinding {
  const byLine = locateLine(finding, views);
  // A replacement that was written for a view does not fit lines that were found in the real file.
  const inRealFile = diff?.view ? { ...finding, replacement: null } : finding;
  const quote = finding.evidence;
  const hasText = diff === null || diff.content === 'text' || diff.content === 'link';
  if (quote !== null && hasText && quoteVariants(quote, 'new').length + quoteVariants(quote, 'old').length > 0) {
    const inView = diff?.view && locateQuote(quote, finding, shownViews(diff));
    if (inView?.anchored) return placeInView(finding, inView, views);
    const byQuote = locateQuote(quote, finding, views);
    if (inView && !byQuote) return placeInView(finding, inView, views);
    if (byQuote) return placeAt(inRealFile, byQuote);
    if (finding.severity === 'P0' && byLine?.anchored) return placeAt(finding, byLine);
    return { ...finding, reason: `its quote is not in ${finding.file}` };
  }
  if (diff?.status === 'deleted' && !byLine?.anchored) {
    return { ...finding, line: null, endLine: null, replacement: null, anchored: true, side: 'old' };
  }
  return byLine ? placeAt(inRealFile, byLine) : finding;
}

/** Looks for each claim's code in the change. One whose file or quote does not exist is filtered, with a reason. */
export function anchorClaims(claims: readonly Claim[], reviewer: string, { diffs, otherFiles }: AnchorInput): Anchored {
  const resolver = new PathResolver(diffs);
  const unchanged = new Map([...otherFiles].map(([path, newText]) => [path, { newText, oldText: null, hunks: [] }]));

  const place = (finding: Finding): Finding | FilteredFinding => {
    if (finding.file === null) return finding;
    const file = resolver.resolve(finding.file, otherFiles);
    if (file && typeof file !== 'string') return placeInFile({ ...finding, file: file.path }, fileViews(file), file);
    const other = file && unchanged.get(file);
    if (!other) return { ...finding, reason: `${finding.file} does not exist` };
    return placeInFile({ ...finding, file }, fileViews(other), null);
  };

  const placed = claims.map((claim) => place(unplacedFinding(claim, reviewer)));
  const named = withUniqueIds(placed.map((finding) => ({ ...finding, id: findingId(finding) })));
  return { findings: named.filter((finding) => !isFiltered(finding)), filtered: named.filter(isFiltered) };
}

/**
 * A line that one revision added and the next removed is on neither side of the whole change. A re-review sees it in
 * `delta` and may object to its removal, so such claims are kept, unless an earlier finding objected to that same line.
 */
export function anchorOnRemovedLines(
  placed: Anchored,
  reviewer: string,
  delta: readonly FileDiff[],
  previous: readonly Finding[],
): Anchored {
  const previouslyCited = new Set(previous.flatMap(({ code }) => code));
  const result: Anchored = { findings: [...placed.findings], filtered: [] };
  for (const dropped of placed.filtered) {
    const { reason: _reason, ...claim } = dropped;
    const [found] = anchorClaims([claim], reviewer, { diffs: delta, otherFiles: new Map() }).findings;
    const isLoss = found?.anchored && found.side === 'old' && !found.code.some((hash) => previouslyCited.has(hash));
    if (isLoss) result.findings.push(found);
    else result.filtered.push(dropped);
  }
  return result;
}
