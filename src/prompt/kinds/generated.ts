import type { FileDiff } from '../../core/change.js';
import { splitLines } from '../../core/text.js';
import { generatedByName } from '../path-kinds.js';
import { type ChangeFacts, type FileKind, isNamed, skipped } from './kind.js';
import { isLockFile } from './lock-file.js';

const OUTPUT_PLACE = /(^|\/)(dist|build|out|vendor|gen|generated|__generated__)\/|[._-](gen|generated|bundle)\./;
const ASSET_PLACE = /(^|\/)(assets|static|public)\//;
const COMMENT = /^\s*(\/\/|\/\*|\*|#|--|<!--)/;
const BANNER =
  /^\W*(@generated\b|(code |this file (is|was) )?(auto-?|automatically )?generated\b.*\bdo not (edit|modify))/i;
/** People do not write lines this long, so they count towards a file being minified. */
const LONG_LINE = 1000;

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
function generatedByContent(diff: FileDiff): string | null {
  const sides = [diff.oldText, diff.newText].filter((text) => text !== null);
  if (sides.length === 0) return null;
  const isNew = diff.oldText === null;
  const isOutput = OUTPUT_PLACE.test(diff.path);
  // What a package tool vendored has had its digest, so this was put there by hand.
  const trustsBanner = !/(^|\/)vendor\//.test(diff.path);
  if (trustsBanner && (isOutput || !isNew) && sides.every(hasBanner)) return 'generated';
  const mayBeBundle = /\.(js|mjs|cjs|css)$/.test(diff.path) && (isOutput || ASSET_PLACE.test(diff.path));
  return mayBeBundle && sides.every(looksMinified) ? 'minified' : null;
}

/** Without this, an edit among dependencies was made by hand. */
function changesPackages({ files }: ChangeFacts): boolean {
  return files.some(({ path }) => isLockFile(path) || path.endsWith('vendor/modules.txt'));
}

export const installedDependency: FileKind = (change) => {
  const byTool = changesPackages(change);
  return (diff) =>
    isNamed(diff, (path) => /(^|\/)node_modules\//.test(path)) && (byTool || diff.status !== 'modified')
      ? skipped('installed dependency')
      : null;
};

export const generatedName: FileKind = ({ isGenerated }) => {
  const reason = (path: string): string | null => (isGenerated(path) ? 'generated' : generatedByName(path));
  return (diff) => (isNamed(diff, reason) ? skipped(reason(diff.path) ?? '') : null);
};

export const generatedContent: FileKind = () => (diff) => {
  const reason = generatedByContent(diff);
  return reason ? skipped(reason) : null;
};
