import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { conflictHits } from './conflicts.js';
import { forbiddenHits } from './forbid.js';
import { toFindings } from './hit.js';
import { Masker } from './mask.js';
import { secretHits } from './secrets.js';
import { fileHits } from './unwanted-files.js';

/** Every check that needs neither a model nor a checkout. The masker has learnt both sides of each diff. */
export async function runLocalChecks(
  diffs: readonly FileDiff[],
  config: Config,
): Promise<{ findings: Finding[]; masker: Masker }> {
  const masker = new Masker();
  const hits = [
    ...(await secretHits(diffs, masker)),
    ...diffs.flatMap(conflictHits),
    ...fileHits(diffs, config),
    ...forbiddenHits(diffs, config.rules),
  ];
  return { findings: toFindings(hits, masker), masker };
}
