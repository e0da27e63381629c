/** Finds definitions by their keywords and indentation, which works well enough in most languages with no parser. */

import { wordSet } from '../core/collections.js';

interface Definition {
  name: string;
  /** Other files can probably use it. */
  shared: boolean;
}

/** Indexes into a file's lines, both included. */
export interface LineRange {
  from: number;
  to: number;
}

/** Longer lines are data, and are neither searched nor quoted. */
export const MAX_LINE_LENGTH = 240;
/** How far to look for a function's start and end, so that a hunk in a huge file costs little. */
const MAX_SCAN_LINES = 300;

const FUNCTIONS = [
  /\b(?:function\*?|def|fn|fun|sub|func)\s+(?:\([^()]*\)\s*|self\.)?([\w$]+)/,
  /^\s*(?:\w+ ){0,3}([\w$]+)(?:: [^=]+)? ?[=:] (?:async )?(?:function\b|\([^()]*\)(?:: [^=]+)? =>|[\w$]+ =>|\($)/,
  /^\s*(?:[\w<>[\],.*&?:]+ ){0,6}[*&#]?([\w$]+)(?:<[^()]*>)?\((?:[^;'"`]*\)[^;()=]*\{)$/,
  /^\s*(?:export |public |private |protected |static |async ){1,4}(?:[\w<>[\],.?]+ )?([\w$]+)\($/,
];
const TYPE = /^\s*(?:[a-z()]+ ){0,3}(?:class|interface|struct|enum|trait|type|module|record)\s+([\w$]+)/;
const CONSTANT = /^(?:(?:export|pub) (?:const|let|var|static) ([\w$]+)|(?:const )?([A-Z][A-Z\d_]+) ?[=:])/;
const KEYWORDS = wordSet('if for while switch catch with return function foreach using lock synchronized');
const COMMENT = /^\s*(\/\/|\/?\*|#|--|;|<!--|""")/;

export function isComment(line: string): boolean {
  return COMMENT.test(line);
}

function functionName(line: string): string | null {
  if (line.length > MAX_LINE_LENGTH || isComment(line)) return null;
  const name = FUNCTIONS.find((pattern) => pattern.test(line))?.exec(line)?.[1];
  return name && !KEYWORDS.has(name) ? name : null;
}

function indentWidth(line: string): number {
  return line.length - line.trimStart().length;
}

export function definitionOn(line: string): Definition | null {
  if (line.length > MAX_LINE_LENGTH) return null;
  const constant = CONSTANT.exec(line);
  const name = functionName(line) ?? TYPE.exec(line)?.[1] ?? constant?.[1] ?? constant?.[2];
  if (!name) return null;
  const local = /^\s+(const|let|var) |\b(private|protected)\b/.test(line) || name.startsWith('_');
  return { name, shared: !local && indentWidth(line) <= 4 };
}

/** `) {` and a brace on a line of its own belong to the signature above them. */
function continuesSignature(line: string): boolean {
  return /^\s*[){]/.test(line);
}

function lastLineOfBlock(lines: readonly string[], start: number, inside: number): number {
  const indent = indentWidth(lines[start] ?? '');
  const limit = Math.min(lines.length, inside + MAX_SCAN_LINES);
  let last = start;
  for (let at = start + 1; at < limit; at++) {
    const line = lines[at] ?? '';
    if (line.trim() === '') continue;
    if (indentWidth(line) <= indent && !continuesSignature(line)) return /^\s*(\}|end\b)/.test(line) ? at : last;
    last = at;
  }
  return last;
}

/** The innermost named function around the line at `index`. */
export function enclosingFunction(lines: readonly string[], index: number): LineRange | null {
  let indent = Number.POSITIVE_INFINITY;
  for (let at = Math.min(index, lines.length - 1); at >= Math.max(0, index - MAX_SCAN_LINES) && indent > 0; at--) {
    const line = lines[at] ?? '';
    if (line.trim() === '' || isComment(line) || indentWidth(line) >= indent) continue;
    if (continuesSignature(line) || /^\s*(\}|end\b)/.test(line)) {
      indent = indentWidth(line) + 1;
      continue;
    }
    indent = indentWidth(line);
    if (functionName(lines[at + 1]?.trim() === '{' ? `${line} {` : line))
      return { from: at, to: lastLineOfBlock(lines, at, index) };
  }
  return null;
}
