import { join } from 'node:path';
import { digest } from '../core/hash.js';
import type { Repo } from '../git/repo.js';
import { type OnDamaged, Records } from '../store/records.js';
import { contentText, type FileReader } from './read-files.js';
import type { Source } from './source.js';
import type { ConfigVersion } from './versions.js';

/** A text that `install` accepted, and fingerprints of the committed versions that it overrides. */
interface Accepted<T> {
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

const FOLDER = 'config';
const KEY = 'accepted';
const ACCEPTED = 'as accepted by `reviewgate install`';

export function readAcceptance(repo: Repo, onDamaged?: OnDamaged): Acceptance | null {
  return new Records<Acceptance>(join(repo.stateDir, FOLDER), onDamaged).get(KEY);
}

export function writeAcceptance(repo: Repo, acceptance: Acceptance): void {
  new Records(join(repo.stateDir, FOLDER)).put(KEY, acceptance);
}

type Content = Source | string | null;

export function fingerprint(value: Content = null): string {
  return digest(value);
}

/** `read`, but returning the accepted text of each file for which `applies` is true. */
function withAcceptedFiles(
  read: FileReader,
  { files }: Acceptance,
  applies: (file: Acceptance['files'][number], committed: string | null) => Promise<boolean> | boolean,
): FileReader {
  return async (paths) => {
    const found = await read(paths);
    for (const file of files.filter(({ path }) => paths.includes(path))) {
      if (await applies(file, contentText(found.get(file.path)))) found.set(file.path, { text: file.value });
    }
    return found;
  };
}

/** The config and files that `install` accepted, regardless of what is committed. */
export function acceptedConfig(committed: ConfigVersion, acceptance: Acceptance): ConfigVersion {
  const sources = acceptance.config.value ? [acceptance.config.value] : [];
  return { sources, read: withAcceptedFiles(committed.read, acceptance, () => true), version: ACCEPTED };
}

/** What judges a change: each committed file, unless `install` has accepted another text in place of that one. */
export function configInForce(
  repo: Repo,
  committed: ConfigVersion,
  working: ConfigVersion,
  acceptance: Acceptance | null,
): ConfigVersion {
  if (!acceptance) return committed;
  const movedOn = acceptance.head !== (repo.head?.commit ?? null);
  const applies = (accepted: Accepted<Content>, atBase: Content = null, onDisk: Content = null): boolean => {
    const print = fingerprint(atBase);
    // The overridden text is in both a newer HEAD and the working copy: a deliberate revert, or an older branch.
    const isBack = movedOn && atBase !== null && print === fingerprint(onDisk);
    return accepted.supersedes.includes(print) && print !== fingerprint(accepted.value) && !isBack;
  };
  const read = withAcceptedFiles(committed.read, acceptance, async (file, atBase) =>
    applies(file, atBase, contentText((await working.read([file.path])).get(file.path))),
  );
  const useAccepted = applies(acceptance.config, committed.sources[0], working.sources[0]);
  return { ...(useAccepted ? acceptedConfig(committed, acceptance) : committed), read };
}
