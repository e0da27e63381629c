import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import { globMatcher } from '../core/glob.js';
import { shellQuote } from '../core/text.js';
import type { Hit } from './hit.js';

interface Accident {
  /** Its match ends where the unwanted file or folder ends. */
  pattern: RegExp;
  unless?: RegExp;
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
    pattern: /(?:^|\/)\.env(?:\.[\w.-]+)?$/,
    unless: /[.-](?:example|sample|template|tmpl|tpl|dist|defaults?|schema|test|ci|vault|enc|gpg|age|[jt]s|md)$/i,
    what: 'An environment file',
    why: 'Such files hold the settings and secrets of one machine.',
    category: 'security',
  },
  {
    pattern: /(?:^|\/)(?:id_(?:rsa|dsa|ecdsa|ed25519)|master\.key|[._]netrc|\.pgpass)$|\.(?:p12|pfx|jks|keystore|ppk)$/,
    unless: /(?:^|\/)debug\.keystore$/,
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

/** Only new paths count: a file that the project already tracks is there on purpose. One hit covers a folder. */
function accidentHits(diffs: readonly FileDiff[], isIgnored: (path: string) => boolean): Hit[] {
  const hits = new Map<string, Hit>();
  for (const { path, oldPath, status } of diffs) {
    const isNew = status === 'added' || (status === 'renamed' && !accidentAt(oldPath));
    const found = isNew ? accidentAt(path) : null;
    if (!found || hits.has(found.unwanted)) continue;
    const { accident, unwanted } = found;
    if (accident.category !== 'security' && isIgnored(path)) continue;
    hits.set(unwanted, {
      check: 'accidental-files',
      severity: 'P1',
      category: accident.category,
      title: `${accident.what} is being added: ${unwanted}`,
      detail: accident.why,
      suggestion: `Run git rm -r --cached -- ${shellQuote(unwanted)} and add it to .gitignore.`,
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
    suggestion: 'Keep it in Git LFS or outside the repository. If it belongs here, add it to `ignore` in the config.',
    file: path,
    lines: [],
  };
}

/** Files that do not belong in a repository. `ignore` exempts a file, unless it is of a kind that holds secrets. */
export function fileHits(diffs: readonly FileDiff[], config: Config): Hit[] {
  const isIgnored = globMatcher(config.ignore);
  const limit = config.limits.fileBytes;
  const oversized = diffs.filter((diff) => diff.size > limit && diff.newBlob !== diff.oldBlob && !isIgnored(diff.path));
  return [...accidentHits(diffs, isIgnored), ...oversized.map((diff) => oversizeHit(diff, limit))];
}
