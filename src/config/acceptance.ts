import { join } from 'node:path';
import type { Repo } from '../git/repo.js';
import { type OnDamaged, Records } from '../store/records.js';
import type { Source } from './source.js';

/** A text that `install` accepted, and fingerprints of the committed versions that it overrides. */
export interface Accepted<T> {
  value: T;
  supersedes: string[];
}

export interface Acceptance {
  /** HEAD at the time. */
  head: string | null;
  /** Null when the working copy had no config. */
  config: Accepted<Source | null>;
  files: (Accepted<string> & { path: string })[];
  /** Ids of the commands and endpoints that `install` showed to the user, and that may therefore be used. */
  grants: string[];
}

const KEY = 'accepted';

function records(repo: Repo, onDamaged?: OnDamaged): Records<Acceptance> {
  return new Records(join(repo.stateDir, 'config'), onDamaged);
}

export function readAcceptance(repo: Repo, onDamaged?: OnDamaged): Acceptance | null {
  return records(repo, onDamaged).get(KEY);
}

export function writeAcceptance(repo: Repo, acceptance: Acceptance): void {
  records(repo).put(KEY, acceptance);
}
