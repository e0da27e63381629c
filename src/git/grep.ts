import { decodeText } from '../core/encoding.js';
import { splitLines } from '../core/text.js';
import { type GitPlace, runGit } from './run.js';

/** The lines of a tree's files that hold any of `words`, trimmed. */
export async function linesHolding(place: GitPlace, tree: string, words: readonly string[]): Promise<Set<string>> {
  // Each of these switches off a setting that would change what is searched or how a line is printed.
  const plain = ['--no-color', '--no-line-number', '--no-column', '--no-textconv', '--no-recurse-submodules', '--text'];
  const args = ['grep', ...plain, '-h', '-F', ...words.flatMap((word) => ['-e', word]), tree, '--'];
  const { stdout } = await runGit(place, args, { okCodes: [1] });
  const lines = splitLines(stdout.toString('latin1')).map((line) => decodeText(Buffer.from(line, 'latin1')) ?? '');
  return new Set(lines.map((line) => line.trim()));
}
