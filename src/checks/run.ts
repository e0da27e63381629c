import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import type { Finding } from '../core/finding.js';
import { withUniqueIds } from '../findings/identity.js';
import type { Excuse } from '../store/shapes.js';
import { conflictHits } from './conflicts.js';
import { applyExcuses, type Grounds } from './excuses.js';
import { forbiddenHits } from './forbid.js';
import { type Hit, toFindings } from './hit.js';
import { Masker } from './mask.js';
import { secretHits } from './secrets.js';
import { accidentHits, oversizeHits } from './unwanted-files.js';

export interface LocalResult {
  findings: Finding[];
  excused: Excuse[];
}

/** Every check that needs neither a model nor a checkout. The masker learns both sides of each diff. */
export async function runLocalChecks(
  diffs: readonly FileDiff[],
  config: Config,
  grounds: Grounds = {},
  masker = new Masker(),
): Promise<LocalResult> {
  const sort = (hits: Hit[]) => applyExcuses(hits, diffs, config.allow, grounds);
  const inLines = await sort([...(await secretHits(diffs, masker)), ...diffs.flatMap(conflictHits)]);
  const withSecrets = new Set(inLines.standing.flatMap(({ check, file }) => (check === 'secrets' && file) || []));
  const inFiles = await sort([...accidentHits(diffs, config, withSecrets), ...oversizeHits(diffs, config)]);
  const hits = [...inLines.standing, ...inFiles.standing, ...forbiddenHits(diffs, config.rules)];
  return { findings: toFindings(hits, masker), excused: [...inLines.excused, ...inFiles.excused] };
}

/** The results for a change that was checked in batches. An unwanted folder is named once, however many held it. */
export function joinResults(results: readonly LocalResult[]): LocalResult {
  const named = new Set<string>();
  const findings = results
    .flatMap((result) => result.findings)
    .filter(
      ({ reviewers, title }) => !reviewers.includes('accidental-files') || (!named.has(title) && named.add(title)),
    );
  return { findings: withUniqueIds(findings), excused: results.flatMap(({ excused }) => excused) };
}
