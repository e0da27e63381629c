// What a script is read into, whichever shell it is written for.

/** Stands in a word for text that only the shell will know: a quoted variable or substitution. */
export const UNKNOWN = '\uE000';
/** The same, where the shell may also make several words of it: unquoted, or a wildcard. */
export const UNKNOWN_WORDS = '\uE001';

export const isKnown = (word: string): boolean => !word.includes(UNKNOWN) && isOneWord(word);
export const isOneWord = (word: string): boolean => !word.includes(UNKNOWN_WORDS);
export const shownWord = (word: string): string => word.replace(/[\uE000\uE001]+/g, '…');

export interface Command {
  /** How it follows the command before it. */
  after: ';' | '&&' | '||' | '|' | '&';
  /** Without their quotes. */
  words: string[];
  /** Files that its output is redirected to. */
  writes: string[];
  /** Scripts that run in a shell of their own before it does: `( … )`, `$( … )` and backquotes. */
  inner: Command[][];
  /** Why no commit or push can be foreseen from this command on. */
  obstacle?: string;
}

export const newCommand = (after: Command['after']): Command => ({ after, words: [], writes: [], inner: [] });
export const isEmpty = ({ words, writes, inner }: Command): boolean =>
  words.length + writes.length + inner.length === 0;

export class Scanner {
  protected at = 0;

  constructor(protected readonly text: string) {}

  protected take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  protected next(): string {
    return this.text.charAt(this.at++);
  }
}
