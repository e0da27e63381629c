import type { ChangedFile, FileDiff, Snapshot, Step } from '../core/change.js';
import { listChanges } from '../git/changes.js';
import type { Repo } from '../git/repo.js';
import type { Turn } from '../ledger/attempts.js';
import type { Previous } from '../ledger/ledger.js';
import type { Mode } from '../prompt/lenses.js';
import type { ConfigFlags } from './context.js';

/** What is reviewed. An audit and a document are changes in which every line is new. */
export interface Change {
  snapshot: Snapshot;
  files: ChangedFile[];
  /** The rest of the change, which needs no review. A manifest there still says that a file here is vendored. */
  beside?: ChangedFile[];
  /** Set for a document, which is in no tree. */
  document?: FileDiff;
  /** The same with its secrets masked, to keep with the run. */
  storedDocument?: FileDiff;
}

/** All that differs between reviewing a change, a document and a code base. */
export interface Rules {
  /** Which prompt and lenses are used. */
  prompt: Mode;
  /** It is to be committed: checks can stop it, none of its source may go unread, and the ledger notes the result. */
  gated: boolean;
  /** Which lines the local checks report on: those added, those added since the last review, or none. */
  checked: 'added' | 'since' | 'none';
  /** Which side the guidance files are read from. A change is judged under their old text. */
  guidance: 'base' | 'head' | null;
  /** Size limits apply. Otherwise it is any number of packets, riskiest first. */
  limited: boolean;
  /** Each lens gets a call of its own. */
  roundPerLens: boolean;
  /** When it takes several packets, one more call looks for defects between them. */
  crossCheck: boolean;
  /** Findings that would block are challenged, if the config says so. */
  challengesBlockers: boolean;
  /** What is cached: the whole review, each file's replies for as long as the file is the same, or nothing. */
  cache: 'review' | 'replies' | null;
}

export const CHANGE: Rules = {
  prompt: 'change',
  gated: true,
  checked: 'added',
  guidance: 'base',
  limited: true,
  roundPerLens: false,
  crossCheck: true,
  challengesBlockers: true,
  cache: 'review',
};
export const DOCUMENT: Rules = { ...CHANGE, prompt: 'document', gated: false, checked: 'none', guidance: null };
/** A fix to code that is already there answers for its own lines, not for what the files held before. */
export const REPAIR: Rules = {
  ...CHANGE,
  gated: false,
  checked: 'since',
  guidance: 'head',
  limited: false,
  challengesBlockers: false,
  cache: null,
};
export const AUDIT: Rules = {
  ...REPAIR,
  prompt: 'audit',
  checked: 'added',
  roundPerLens: true,
  crossCheck: false,
  cache: 'replies',
};

/** Options that every kind of review takes. */
export interface ReviewOptions extends ConfigFlags {
  summary?: string;
  questions?: string[];
  /** More for the reviewer to read, such as a pull request's discussion. */
  background?: string[];
  advisory?: boolean;
  /** False reviews again even if the answer is known. */
  cache?: boolean;
}

/** Edits of a fix that land only on a reviewer's word: those that have it already, and those to ask about. */
export interface Vouching {
  held: Step[];
  asked: Step[];
}

export interface Request {
  change: Change;
  rules: Rules;
  options: ReviewOptions;
  /** A hook is asking: `onError` holds, and the result binds later hooks. */
  hook?: boolean;
  /** A person is committing it through the hook, so the markers on its lines count. */
  personCommits?: boolean;
  /** Earlier passes may stand in for the review, if together they cover the change. */
  acceptsPasses?: boolean;
  /** Only the local checks run now. The project's commands and the models come later, in the background. */
  isQueued?: boolean;
  /** Every finding is challenged, whatever the config says. */
  challengesAll?: boolean;
  /** Only what changed since this review is read. */
  previous?: Previous;
  /** An earlier state of the change that has passed. It serves as `previous` where the ledger knows of no later one. */
  passed?: Previous;
  vouching?: Vouching;
  /** Its place among a coding agent's attempts. */
  turn?: Turn;
  /** Its place in the loop of review and fix. Default: 1. */
  cycle?: number;
}

export async function changeIn(repo: Repo, snapshot: Snapshot): Promise<Change> {
  return { snapshot, files: await listChanges(repo, snapshot.base, snapshot.head, snapshot.paths) };
}

/** Every file of `head` as if it were new. */
export function wholeTree(repo: Repo, head: string, label: string, paths: string[] = []): Promise<Change> {
  return changeIn(repo, { kind: 'audit', base: repo.emptyTree, head, label, commit: null, messages: [], paths });
}

export function narrowedTo(change: Change, files: ChangedFile[]): Change {
  const kept = new Set(files);
  return { ...change, files, beside: change.files.filter((file) => !kept.has(file)) };
}

export function pathsIn(files: readonly ChangedFile[]): Set<string> {
  return new Set(files.flatMap((file) => [file.path, file.oldPath]));
}

/** The files that have one of `paths` as their old or their new name. */
export function touching(files: readonly ChangedFile[], paths: ReadonlySet<string>): ChangedFile[] {
  return files.filter(({ path, oldPath }) => paths.has(path) || paths.has(oldPath));
}
