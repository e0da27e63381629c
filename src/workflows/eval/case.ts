import type { Commit } from '../../git/commits.js';

/** A past commit to review. With fixes it is a regression; with none, a control. */
export interface Case {
  commit: Commit;
  fixes: Commit[];
}
