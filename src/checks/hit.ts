import type { FileDiff } from '../core/change.js';
import type { Finding, Severity } from '../core/finding.js';
import { isAtLeast } from '../core/finding.js';
import { clip } from '../core/text.js';
import { findingId, lineHash, withUniqueIds } from '../findings/identity.js';
import type { Masker } from './mask.js';

// Enough to recognise the place. A hit may be a whole key, or a minified line.
const EXCERPT_LINES = 3;
const EXCERPT_WIDTH = 240;

export interface AddedLine {
  line: number;
  text: string;
}

/** A problem that a check found, before it becomes a finding. Secrets in `lines` are not masked yet. */
export interface Hit {
  check: string;
  severity: Severity;
  category: string;
  title: string;
  detail: string;
  suggestion: string | null;
  cwe?: string;
  file: string | null;
  /** Empty when it is about a whole file, or none. */
  lines: readonly AddedLine[];
  /** For a hit with no lines: the text that a dismissal is tied to in their place. */
  identity?: string;
}

export function addedLines(diff: FileDiff): AddedLine[] {
  const added: AddedLine[] = [];
  for (const hunk of diff.hunks) {
    for (const { kind, newLine, text } of hunk.lines) if (kind === '+') added.push({ line: newLine ?? 0, text });
  }
  return added;
}

/** The hashes in `code` are of the lines as written, so a dismissal does not cover another secret in the same place. */
export function toFinding(hit: Hit, mask: (text: string) => string): Finding {
  const { check, severity, lines } = hit;
  const code = hit.identity === undefined ? lines.map(({ text }) => lineHash(text)) : [lineHash(hit.identity)];
  const excerpt = lines
    .slice(0, EXCERPT_LINES)
    .map(({ line, text }) => ({ line, text: clip(mask(text), EXCERPT_WIDTH), cited: true }));
  return {
    id: findingId({ ...hit, code }),
    file: hit.file,
    line: lines[0]?.line ?? null,
    endLine: lines.at(-1)?.line ?? null,
    severity,
    category: hit.category,
    title: mask(hit.title),
    detail: mask(hit.detail),
    evidence: excerpt[0]?.text.trim() ?? null,
    suggestion: hit.suggestion,
    replacement: null,
    confidence: 1,
    cwe: hit.cwe ?? null,
    source: 'check',
    anchored: true,
    side: 'new',
    excerpt,
    code,
    reviewers: [check],
    severities: { [check]: severity },
    score: 100,
    scoreParts: [{ reason: 'a check found it, with no model involved', points: 100 }],
    challenge: null,
    dismissal: null,
    state: 'open',
    blocking: isAtLeast(severity, 'P1'),
  };
}

/** Each finding gets a unique id, even where a file has the same line twice. */
export function toFindings(hits: readonly Hit[], masker: Masker): Finding[] {
  return withUniqueIds(hits.map((hit) => toFinding(hit, (text) => masker.mask(text))));
}
