import { posix } from 'node:path';
import { isConfigFile } from '../config/files.js';
import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import { globMatcher } from '../core/glob.js';
import { pathText } from './diff-text.js';
import { generatedByContent, generatedByName } from './generated.js';
import { isGuidanceFile } from './guidance.js';
import { isLockFile, lockDigest } from './lock-digest.js';

export interface SelectOptions {
  config: Config;
  /** The gate's own config, rule and lens files. */
  ownFiles: readonly string[];
  isGenerated: (path: string) => boolean;
}

export interface Selection {
  review: FileDiff[];
  skipped: { path: string; reason: string }[];
  /** What changed in skipped lock files and submodules. */
  digests: string[];
}

const LOCK_FILE = 'lock file';
const UNREADABLE: Partial<Record<FileDiff['content'], string>> = {
  binary: 'binary',
  submodule: 'submodule',
  lfs: 'LFS pointer',
  'too-large': 'larger than limits.fileBytes',
};

const ignoreMatchers = new WeakMap<readonly string[], (path: string) => boolean>();

function isIgnored(path: string, { ignore }: Config): boolean {
  const matches = ignoreMatchers.get(ignore) ?? globMatcher(ignore);
  ignoreMatchers.set(ignore, matches);
  return matches(path);
}

/** Files that decide how later changes are judged. */
function steersReview(path: string, { ownFiles }: SelectOptions): boolean {
  return (
    isConfigFile(path) || isGuidanceFile(path) || posix.basename(path) === '.gitattributes' || ownFiles.includes(path)
  );
}

/** Why a file would be skipped, as far as its name tells. */
function skipReasonByPath(path: string, options: SelectOptions): string | null {
  if (steersReview(path, options)) return null;
  if (isIgnored(path, options.config)) return 'ignored by config';
  if (isLockFile(path)) return LOCK_FILE;
  if (/(^|\/)node_modules\//.test(path)) return 'installed dependency';
  return options.isGenerated(path) ? 'generated' : generatedByName(path);
}

function skipReason(diff: FileDiff, options: SelectOptions): string | null {
  if (steersReview(diff.path, options) || steersReview(diff.oldPath, options)) return null;
  const byPath = skipReasonByPath(diff.path, options);
  // Renaming a file to a skipped name would hide it from later reviews, so the rename itself is reviewed.
  if (byPath && (diff.oldPath === diff.path || skipReasonByPath(diff.oldPath, options))) return byPath;
  const onlyNameOrMode = diff.oldBlob !== null && diff.oldBlob === diff.newBlob;
  return onlyNameOrMode ? null : (UNREADABLE[diff.content] ?? generatedByContent(diff));
}

function submoduleDigest({ path, oldBlob, newBlob }: FileDiff): string {
  return `${pathText(path)}: submodule from ${oldBlob?.slice(0, 12) ?? 'nothing'} to ${newBlob?.slice(0, 12) ?? 'nothing'}`;
}

/** Puts each file under review, or skips it with a reason. */
export function selectFiles(diffs: readonly FileDiff[], options: SelectOptions): Selection {
  const selection: Selection = { review: [], skipped: [], digests: [] };
  for (const diff of diffs) {
    const reason = skipReason(diff, options);
    if (reason === null) selection.review.push(diff);
    else selection.skipped.push({ path: diff.path, reason });
    if (reason === LOCK_FILE) selection.digests.push(lockDigest(diff));
    if (reason === UNREADABLE.submodule) selection.digests.push(submoduleDigest(diff));
  }
  return selection;
}
