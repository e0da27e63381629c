import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import { globMatcher } from '../core/glob.js';
import { typed } from '../core/platform/spelling.js';
import { allowMatcher } from './excuses.js';
import type { Hit } from './hit.js';
import { findEnvSecrets, withoutArmour } from './secrets/dotenv.js';
import { isHarmless } from './secrets/harmless.js';
import { ENV_FILE, KEY_FILE, SHARED_ENV_FILE } from './secrets/places.js';

interface Accident {
  /** Its match ends where the unwanted file or folder ends. */
  pattern: RegExp;
  unless?: RegExp;
  /** Whether a file's text shows that it belongs here after all. */
  isFine?(text: string, addsSecret: boolean): boolean;
  what: string;
  why: string;
  category: string;
}

const ACCIDENTS: readonly Accident[] = [
  {
    pattern: /(?:^|\/)(?:node_modules|\.venv|__pycache__)(?=\/|$)/,
    unless: /(?:^|\/)(?:(?:__)?fixtures?(?:__)?|testdata)\//,
    what: 'A folder of installed or compiled files',
    why: 'Tools make it again on each machine, and it would stay in the history for good.',
    category: 'quality',
  },
  {
    pattern: ENV_FILE,
    unless: SHARED_ENV_FILE,
    isFine: (_text, addsSecret) => !addsSecret,
    what: 'An environment file',
    why: 'Such files hold the settings and secrets of one machine.',
    category: 'security',
  },
  {
    pattern: KEY_FILE,
    unless: /(?:^|\/)debug\.keystore$/i,
    isFine: (text) => withoutArmour(text).trim() === '',
    what: 'A file of keys or passwords',
    why: 'Anyone who can read the repository can use them.',
    category: 'security',
  },
  {
    pattern: /(?:^|\/)(?:\.DS_Store|Thumbs\.db|\.[^/]{1,250}\.sw[op])$/,
    what: 'A file left by a file browser or an editor',
    why: 'It is of no use to anyone else.',
    category: 'quality',
  },
];

function accidentAt(path: string): { accident: Accident; unwanted: string } | null {
  for (const accident of ACCIDENTS) {
    const match = accident.pattern.exec(path);
    if (match && !accident.unless?.test(path)) {
      return { accident, unwanted: path.slice(0, match.index + match[0].length) };
    }
  }
  return null;
}

function holdsEnvSecret(path: string, text: string): boolean {
  return findEnvSecrets(text).some((secret) => !isHarmless(secret, text, path));
}

/** The file or folder in `path` that does not belong in a repository, going by its name. */
export function unwantedPart(path: string): string | undefined {
  return accidentAt(path)?.unwanted;
}

/**
 * Only new paths count: a file that the project already tracks is there on purpose. One hit covers a folder.
 * `ignore` exempts a file, unless it is of a kind that holds secrets. `withSecrets` are the paths that add one.
 */
export function accidentHits(diffs: readonly FileDiff[], config: Config, withSecrets: ReadonlySet<string>): Hit[] {
  const isIgnored = globMatcher(config.ignore);
  const allowed = allowMatcher(config.allow);
  const hits = new Map<string, Hit>();
  for (const { path, oldPath, status, newText } of diffs) {
    const isNew = status === 'added' || (status === 'renamed' && !accidentAt(oldPath));
    const found = isNew ? accidentAt(path) : null;
    if (!found) continue;
    const { accident, unwanted } = found;
    if (accident.category !== 'security' && isIgnored(path)) continue;
    // A rename adds no lines, so the secret check has not judged what the file holds.
    const addsSecret = withSecrets.has(path) || (status === 'renamed' && holdsEnvSecret(path, newText ?? ''));
    if (newText !== null && accident.isFine?.(newText, addsSecret)) continue;
    // An allowed file must not stand in for the rest of its folder.
    const group = `${allowed('accidental-files', path) !== undefined} ${unwanted}`;
    if (hits.has(group)) continue;
    hits.set(group, {
      check: 'accidental-files',
      severity: 'P1',
      category: accident.category,
      title: `${accident.what} is being added: ${unwanted}`,
      detail: accident.why,
      suggestion: `Run git rm -r --cached -- ${typed.word(unwanted)} and add it to .gitignore.`,
      file: path,
      lines: [],
    });
  }
  return [...hits.values()];
}

function oversizeHit({ path, size }: FileDiff, limit: number): Hit {
  return {
    check: 'oversized-files',
    severity: 'P1',
    category: 'quality',
    title: 'The file is too large to commit',
    detail: `It has ${size} bytes, and limits.fileBytes allows ${limit}. Every clone would carry it for good.`,
    suggestion: 'Keep it in Git LFS or outside the repository.',
    file: path,
    lines: [],
  };
}

/** Files that are new and too large, or that grow past the limit. One that was past it already may change. */
export function oversizeHits(diffs: readonly FileDiff[], config: Config): Hit[] {
  const isIgnored = globMatcher(config.ignore);
  const limit = config.limits.fileBytes;
  return diffs
    .filter(({ size, oldSize, path }) => size > limit && oldSize <= limit && !isIgnored(path))
    .map((diff) => oversizeHit(diff, limit));
}
