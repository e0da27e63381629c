import type { FileDiff } from '../core/change.js';
import type { FileResult } from '../core/report.js';
import { isRead, WHOLE_DIFF } from '../prompt/kinds/kind.js';
import type { MaskedDiff } from './diff.js';

/** The files of a change, sorted by what the reviewer gets of them. */
export class Selection {
  readonly review: FileDiff[] = [];
  readonly skipped = new Map<string, FileResult>();
  readonly digests: string[];

  constructor(private readonly diff: Pick<MaskedDiff, 'files' | 'treatments'>) {
    const digests = new Set<string>();
    for (const file of diff.files) {
      const { path } = file;
      const treatment = diff.treatments.get(path) ?? WHOLE_DIFF;
      const { reason = null, digest } = treatment;
      if (isRead(treatment)) this.review.push(file);
      else this.skipped.set(path, { path, status: 'skipped', reason, ...(digest && { readAs: 'digest' }) });
      if (digest) digests.add(digest);
    }
    this.digests = [...digests];
  }

  /** What the report says of a file that a model has read. */
  reviewed(path: string): FileResult {
    const { gets, reason = null } = this.diff.treatments.get(path) ?? WHOLE_DIFF;
    return { path, status: 'reviewed', reason, ...(gets === 'view' && { readAs: gets }) };
  }
}
