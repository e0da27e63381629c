import { UsageError } from '../../core/errors.js';

/** Keys and list positions. A position past the end of its list appends. */
export type DataPath = readonly (string | number)[];

/** Edits a settings file's text and leaves its comments and layout alone. `name` is the file, for errors. */
export interface DataFormat {
  get(text: string, name: string, path: DataPath): unknown;
  set(text: string, name: string, path: DataPath, value: unknown): string;
  /** Also removes the parents that this empties, but for the first `keepDepth` of them. */
  remove(text: string, name: string, path: DataPath, keepDepth?: number): string;
}

/** `value`, inside the objects and lists that `path` goes through. */
export function nest(path: DataPath, value: unknown): unknown {
  return path.reduceRight((inner, key) => (typeof key === 'string' ? { [key]: inner } : [inner]), value);
}

export function unreadable(name: string, expected: string, line: number): UsageError {
  return new UsageError(
    `${name}, line ${line}: this is not ${expected}, so it was left as it is`,
    'Correct the file, then run this command again.',
  );
}
