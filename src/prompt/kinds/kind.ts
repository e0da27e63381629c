import type { Config } from '../../config/types.js';
import type { DiffLine, FileDiff, Hunk, SizedFile } from '../../core/change.js';
import type { Repo } from '../../git/repo.js';

/** What a kind may know of the whole change. */
export interface ChangeFacts {
  repo: Repo;
  files: readonly SizedFile[];
  config: Config;
  /** The gate's own config, rule and lens files. */
  ownFiles: readonly string[];
  /** Whether the base's attributes say so. */
  isGenerated(path: string): boolean;
}

/** Fewer or plainer lines than the diff has, under the real file's line numbers. */
export interface View {
  hunks: Hunk[];
  /** Tells the reviewer what it is looking at, and what is left out. */
  note: string;
  removedNames?: string[];
}

/** What the reviewer gets of a file. */
export interface Treatment {
  gets: 'diff' | 'view' | 'digest' | 'nothing';
  /** For the report, unless it is the diff. */
  reason?: string;
  view?: View;
  /** Files that share a digest have it told once. */
  digest?: string;
}

export const isRead = ({ gets }: Treatment): boolean => gets === 'diff' || gets === 'view';

export const WHOLE_DIFF: Treatment = { gets: 'diff' };

type Maybe<T> = T | Promise<T>;

/** Null for a file that is not of this kind. The diff is masked already, so no cut can expose half a secret. */
type Recognise = (diff: FileDiff) => Maybe<Treatment | null>;

/** Called once for each change. */
export type FileKind = (change: ChangeFacts) => Maybe<Recognise>;

/** Both names must match: renaming a file to a skipped name would hide it from later reviews, so that is read. */
export function isNamed({ path, oldPath }: SizedFile, matches: (path: string) => unknown): boolean {
  return !!matches(path) && (oldPath === path || !!matches(oldPath));
}

export const skipped = (reason: string): Treatment => ({ gets: 'nothing', reason });

export const textBytes = (lines: readonly DiffLine[]): number =>
  lines.reduce((bytes, { text }) => bytes + text.length + 1, 0);

/** The lines that `keeps` chooses, with a new hunk after each gap. */
export function onlyLines(hunks: readonly Hunk[], keeps: (line: DiffLine) => boolean): Hunk[] {
  const kept: Hunk[] = [];
  for (const hunk of hunks) {
    let { oldStart, newStart } = hunk;
    let run: DiffLine[] | null = null;
    for (const line of hunk.lines) {
      [oldStart, newStart] = [line.oldLine ?? oldStart, line.newLine ?? newStart];
      if (!keeps(line)) run = null;
      else if (run) run.push(line);
      else {
        run = [line];
        kept.push({ oldStart, newStart, lines: run });
      }
    }
  }
  return kept;
}

export function mapLines(hunks: readonly Hunk[], change: (line: DiffLine) => DiffLine): Hunk[] {
  return hunks.map((hunk) => ({ ...hunk, lines: hunk.lines.map(change) }));
}
