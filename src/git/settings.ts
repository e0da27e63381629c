import { splitFields } from './names.js';
import { type GitPlace, runGit } from './run.js';

interface Setting {
  /** git writes its first and last part in lower case. */
  key: string;
  value: string;
}

/** The settings whose keys match the regular expression `keys`, in the order that git reads them: the last one counts. */
export async function readSettings(place: GitPlace, keys: string, options: readonly string[] = []): Promise<Setting[]> {
  const { stdout } = await runGit(place, ['config', '-z', ...options, '--get-regexp', keys], { okCodes: [1] });
  return splitFields(stdout).map((record) => {
    const [key = '', ...lines] = record.split('\n');
    return { key, value: lines.join('\n') };
  });
}

/** The keys, of those that match `keys`, that are true. */
export async function switchedOn(place: GitPlace, keys: string): Promise<Set<string>> {
  const latest = new Map((await readSettings(place, keys, ['--type=bool'])).map(({ key, value }) => [key, value]));
  return new Set([...latest.keys()].filter((key) => latest.get(key) === 'true'));
}
