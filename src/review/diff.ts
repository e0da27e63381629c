import type { Masker } from '../checks/mask.js';
import { runLocalChecks } from '../checks/run.js';
import type { ChangedFile, FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { globMatcher } from '../core/glob.js';
import { readDiffs, TooMuchTextError } from '../git/diff.js';
import type { Excuse } from '../store/shapes.js';
import type { Context } from './context.js';
import { loadLimits, refuseTooManyFiles } from './limits.js';
import type { Request } from './request.js';
import { type Asked, type Asker, surroundings } from './surroundings.js';

/** A change's text as models may see it, and what the local checks made of it. */
export interface MaskedDiff {
  files: FileDiff[];
  /** The masked text of each file that holds a secret, to lay over a checkout. */
  maskedTexts: Map<string, string>;
  masker: Masker;
  findings: Finding[];
  excused: Excuse[];
}

type Place = Pick<Context, 'repo' | 'config'>;
type Wanted = Pick<Request, 'change' | 'rules'>;

/** The change's text as it is, secrets included. */
export async function readPlainDiff({ repo, config }: Place, { change, rules }: Wanted): Promise<FileDiff[]> {
  if (change.document) return [change.document];
  if (!repo) return [];
  const { snapshot, files } = change;
  if (rules.gated) refuseTooManyFiles(config, files);
  const limits = loadLimits(config, rules.limited);
  try {
    return await readDiffs(repo, snapshot.base, snapshot.head, files, limits);
  } catch (error) {
    if (!(error instanceof TooMuchTextError)) throw error;
    // Ignored files are read only for the local checks, and only while there is room.
    const isIgnored = globMatcher(config.ignore);
    const leavesUnread = ({ path, oldPath }: ChangedFile): boolean => isIgnored(path) && isIgnored(oldPath);
    if (!files.some(leavesUnread)) throw error;
    return readDiffs(repo, snapshot.base, snapshot.head, files, { ...limits, leavesUnread });
  }
}

export async function loadDiff(place: Place & Asker, wanted: Wanted & Asked): Promise<MaskedDiff> {
  const plain = await readPlainDiff(place, wanted);
  const { masker, ...found } = await runLocalChecks(plain, place.config, surroundings(place, wanted));
  const files = plain.map((diff) => masker.maskDiff(diff));
  const maskedTexts = new Map<string, string>();
  for (const [index, { path, newText }] of files.entries()) {
    if (newText !== null && newText !== plain[index]?.newText) maskedTexts.set(path, newText);
  }
  return { files, maskedTexts, masker, ...(wanted.rules.checked === 'none' ? { findings: [], excused: [] } : found) };
}

/** Masks every string in a JSON value, after looking for secrets that the masker has not met yet. */
export async function masked<T>(masker: Masker, value: T): Promise<T> {
  const strings: string[] = [];
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === 'string') strings.push(item);
    return item;
  });
  await masker.learn(strings.join('\n'));
  return JSON.parse(json, (_key, item: unknown) => (typeof item === 'string' ? masker.mask(item) : item)) as T;
}
