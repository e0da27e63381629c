import type { FileDiff } from '../core/change.js';
import { splitLines } from '../core/text.js';

const MINIFIED_NAME = /\.min\.(js|mjs|cjs|css)$/;
const GENERATED_NAME = /\.(js|mjs|cjs|css|ts)\.map$|\.pb\.(go|cc|h)$|_pb2(_grpc)?\.pyi?$|\.(g|freezed)\.dart$/;
const OUTPUT_PLACE = /(^|\/)(dist|build|out|vendor|gen|generated|__generated__)\/|[._-](gen|generated|bundle)\./;
const ASSET_PLACE = /(^|\/)(assets|static|public)\//;
const COMMENT = /^\s*(\/\/|\/\*|\*|#|--|<!--)/;
const BANNER =
  /^\W*(@generated\b|(code |this file (is|was) )?(auto-?|automatically )?generated\b.*\bdo not (edit|modify))/i;
const LONG_LINE = 1000;

/** Names that only a tool gives. Folders such as `build/` hold hand-written code too, and prove nothing alone. */
export function generatedByName(path: string): string | null {
  if (MINIFIED_NAME.test(path)) return 'minified';
  return GENERATED_NAME.test(path) ? 'generated' : null;
}

function hasBanner(text: string): boolean {
  return splitLines(text.slice(0, 600))
    .slice(0, 5)
    .some((line) => COMMENT.test(line) && BANNER.test(line));
}

/** Mostly long lines of dense code. Hand-written source around a long string or table is not. */
function looksMinified(text: string): boolean {
  const lines = splitLines(text).filter((line) => line.length > LONG_LINE || (line.trim() && !COMMENT.test(line)));
  const dense = lines.filter((line) => line.length > LONG_LINE && /[;}]\S/.test(line.slice(0, LONG_LINE)));
  return dense.length * 2 > lines.length;
}

/**
 * Both the old and the new text must look generated, or adding a "generated" banner would hide a change from review.
 * A new file has no earlier side, and must also lie where tools put their output.
 */
export function generatedByContent(diff: FileDiff): string | null {
  const sides = [diff.oldText, diff.newText].filter((text) => text !== null);
  if (sides.length === 0) return null;
  const isNew = diff.oldText === null;
  const isOutput = OUTPUT_PLACE.test(diff.path);
  if ((isOutput || !isNew) && sides.every(hasBanner)) return 'generated';
  const mayBeBundle = /\.(js|mjs|cjs|css)$/.test(diff.path) && (isOutput || ASSET_PLACE.test(diff.path));
  return mayBeBundle && sides.every(looksMinified) ? 'minified' : null;
}
