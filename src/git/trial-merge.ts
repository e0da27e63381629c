// Before 2.38, git can merge only in a work tree. This one is temporary, and the repository never learns of it.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../core/env.js';
import { shellQuote } from '../core/text.js';
import { withEmptyFolder } from './folders.js';
import { joinFields, splitFields } from './names.js';
import { readObjects } from './objects.js';
import type { Repo } from './repo.js';
import { GitError, type GitPlace, git, runGit } from './run.js';
import { readSettings } from './settings.js';

/** The user's other settings hold, merge drivers among them, as they do for `merge-tree`. */
const SETTINGS = [
  'core.hooksPath=/dev/null',
  'core.fsmonitor=',
  'core.splitIndex=false',
  'core.sparseCheckout=true',
  'core.sparseCheckoutCone=false',
  'index.sparse=false',
  'merge.conflictStyle=merge',
  'rerere.enabled=false',
  'submodule.recurse=false',
].flatMap((setting) => ['-c', setting]);

const MERGE = [
  ...['merge', '--strategy=ort', '--no-commit', '--no-ff', '--no-autostash', '--no-verify-signatures'],
  ...['--allow-unrelated-histories', '--quiet'],
];

/** Nothing is checked out but the attributes, which say how each file is merged. */
function writeWorkTree(repo: Repo, dir: string, head: string, env: Env): GitPlace {
  const [root, gitDir] = [join(dir, 'files'), join(dir, 'git')];
  for (const folder of [root, join(gitDir, 'info')]) mkdirSync(folder, { recursive: true });
  writeFileSync(join(gitDir, 'commondir'), `${repo.commonDir}\n`);
  writeFileSync(join(gitDir, 'HEAD'), `${head}\n`);
  writeFileSync(join(gitDir, 'info/sparse-checkout'), '.gitattributes\n');
  const own = { GIT_DIR: gitDir, GIT_WORK_TREE: root, GIT_INDEX_FILE: join(gitDir, 'index') };
  return { root, env: { ...repo.env, ...env, ...own } };
}

/** A driver may be a script of the project. As under `merge-tree`, it runs in the user's work tree, on files there. */
async function driverSettings(repo: Repo): Promise<string[]> {
  const root = shellQuote(repo.root).replaceAll('%', '%%');
  return (await readSettings(repo, '^merge\\..*\\.driver$')).flatMap(({ key, value }) => {
    const script = [
      `cp %O %A %B ${root} || exit`,
      `(unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE; cd ${root} || exit`,
      value,
      `); code=$?; cp ${root}/%A %A; rm -f ${root}/%O ${root}/%A ${root}/%B; exit $code`,
    ];
    return ['-c', `${key}=${script.join('\n')}`];
  });
}

/** Nobody reads the files that are written, and a filter would miss its script or its keys here, or fetch. */
async function withoutFilters(repo: Repo): Promise<string[]> {
  return (await readSettings(repo, '^filter\\.')).flatMap(({ key }) => ['-c', `${key}=`]);
}

/** `git merge` calls our side HEAD, as the user's own merge did, so a marker that was left in would not look new. */
async function relabelled(repo: Repo, place: GitPlace, tree: string, ours: string): Promise<string> {
  const run = (args: string[], input?: Buffer) => git(place, [...SETTINGS, ...args], { input });
  const list = async (option: string): Promise<string[][]> =>
    splitFields((await runGit(place, [...SETTINGS, 'ls-files', '-z', option])).stdout).map(
      (record) => /^(\d+) (\w+) \d\t(.*)$/s.exec(record)?.slice(1) ?? [],
    );
  const conflicts = new Set((await list('--unmerged')).map(([, , path]) => path));
  await run(['read-tree', tree]);
  const files = (await list('--stage')).filter(([mode, , path]) => mode?.startsWith('100') && conflicts.has(path));
  for (const [mode, blob = '', path] of files) {
    const [object] = await readObjects(repo, [blob]);
    const text = object?.bytes.toString('latin1') ?? '';
    const marked = text.replace(/^(<{7,} )HEAD(?=[:\r\n])/gm, `$1${ours}`);
    if (marked === text) continue;
    const id = await run(['hash-object', '-w', '--stdin'], Buffer.from(marked, 'latin1'));
    await run(['update-index', '-z', '--index-info'], joinFields([`${mode} ${id}\t${path}`]));
  }
  return run(['write-tree', '--missing-ok']);
}

/** The tree that `merge-tree --write-tree` gives for two commit ids. `git merge` wants an `identity` even so. */
export function trialMerge(repo: Repo, ours: string, theirs: string, identity: Env): Promise<string> {
  return withEmptyFolder(repo.env, async (dir) => {
    const place = writeWorkTree(repo, dir, ours, identity);
    const settings = [...SETTINGS, ...(await withoutFilters(repo)), ...(await driverSettings(repo))];
    await git(place, [...settings, 'read-tree', '-u', '--reset', ours]);
    const { exitCode, stderr } = await runGit(place, [...settings, ...MERGE, theirs], { okCodes: 'any' });
    if (exitCode === 0) return git(place, [...SETTINGS, 'write-tree', '--missing-ok']);
    const tree = await git(place, ['rev-parse', '--quiet', '--verify', 'AUTO_MERGE^{tree}'], { okCodes: [1] });
    if (exitCode === 1 && tree) return relabelled(repo, place, tree, ours);
    throw unmergeable(stderr);
  });
}

export function unmergeable(stderr: string): GitError {
  return new GitError(
    `git could not work out the automatic merge: ${stderr.trim()}`,
    'Reviewing a merge needs the history of both sides.',
  );
}
