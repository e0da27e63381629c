// Before 2.38, `git cat-file` takes its names one to a line.
import { encodeName, splitFields } from './names.js';
import { type GitPlace, runGit } from './run.js';

/** git would end the name at the newline, or drop the carriage return. */
const BREAKS_LINE = /\n|\r$/;

/** The id behind `<tree>:<path>`, from a listing. */
async function listedId(place: GitPlace, name: string): Promise<string | undefined> {
  const [, tree, path] = /^([^:\n-][^:\n]*):(.*)$/s.exec(name) ?? [];
  if (!tree) return undefined;
  const { stdout } = await runGit(place, ['ls-tree', '-r', '-t', '-z', '--full-tree', tree], { okCodes: [128] });
  const record = splitFields(stdout).find((each) => each.slice(each.indexOf('\t') + 1) === path);
  return record?.split(/[ \t]/)[2];
}

/** git's answers, and the names that it was asked for in place of `names`. */
export async function askByLines(place: GitPlace, names: readonly string[], withBytes: boolean) {
  const asked: string[] = [];
  for (const name of names) asked.push(BREAKS_LINE.test(name) ? ((await listedId(place, name)) ?? 'none?') : name);
  const input = encodeName(asked.map((name) => `${name}\n`).join(''));
  const { stdout } = await runGit(place, ['cat-file', withBytes ? '--batch' : '--batch-check', '--buffer'], { input });
  return { asked, stdout };
}
