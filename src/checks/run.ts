import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import type { Excuse } from '../store/shapes.js';
import { conflictHits } from './conflicts.js';
import { applyExcuses, type Grounds } from './excuses.js';
import { forbiddenHits } from './forbid.js';
import { type Hit, toFindings } from './hit.js';
import { Masker } from './mask.js';
import { secretHits } from './secrets.js';
import { accidentHits, oversizeHits } from './unwanted-files.js';

export interface Surroundings extends Grounds {
  /** The size of each of these blobs. Without it, no file counts as having been too large before. */
  sizesOf?(blobs: readonly string[]): Promise<ReadonlyMap<string, number>>;
}

/** Every check that needs neither a model nor a checkout. The masker has learnt both sides of each diff. */
export async function runLocalChecks(
  diffs: readonly FileDiff[],
  config: Config,
  surroundings: Surroundings = {},
): Promise<{ findings: Finding[]; excused: Excuse[]; masker: Masker }> {
  const masker = new Masker();
  const sort = (hits: Hit[]) => applyExcuses(hits, diffs, config.allow, surroundings);
  const inLines = await sort([...(await secretHits(diffs, masker)), ...diffs.flatMap(conflictHits)]);
  const withSecrets = new Set(inLines.standing.flatMap(({ check, file }) => (check === 'secrets' && file) || []));
  const inFiles = await sort([
    ...accidentHits(diffs, config, withSecrets),
    ...(await oversizeHits(diffs, config, surroundings.sizesOf)),
  ]);
  const hits = [...inLines.standing, ...inFiles.standing, ...forbiddenHits(diffs, config.rules)];
  return { findings: toFindings(hits, masker), excused: [...inLines.excused, ...inFiles.excused], masker };
}
