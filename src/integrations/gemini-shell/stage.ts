import { lstatSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { pathFrom } from '../../core/paths.js';
import { oneLine } from '../../core/text.js';
import { SUBMODULE_MODE } from '../../git/changes.js';
import { copyIndex, onPrivateIndex } from '../../git/index-copy.js';
import { joinFields, splitFields } from '../../git/names.js';
import type { Repo } from '../../git/repo.js';
import { runGit } from '../../git/run.js';
import { CannotSimulate, type CommitStep } from './steps.js';

/** `<mode> <blob> <stage>` by path. */
type Entries = Map<string, string>;

/** A copy of the index, on which staging commands are replayed. The real index and the work tree are only read. */
export class Stage {
  /** Files that `git rm` or `git mv` would have taken off the disk by now. */
  private readonly gone = new Set<string>();
  /** For each file that `git mv` would have put on the disk, where it still is. */
  private readonly origins = new Map<string, string>();

  constructor(
    private readonly repo: Repo,
    private readonly file: string,
  ) {
    copyIndex(repo.indexFile, file);
  }

  async add(cwd: string, args: readonly string[]): Promise<void> {
    await this.run(['add', ...args], { cwd });
    await this.allowForMoves();
  }

  async remove(cwd: string, args: readonly string[], cached: boolean): Promise<void> {
    const before = await this.entries();
    // `--cached` would let through a file with edits, which the real command refuses.
    if (!cached) await this.run(['rm', '--dry-run', ...args], { cwd });
    await this.run(['rm', '--cached', ...(cached ? [] : ['--force']), ...args], { cwd });
    const after = await this.entries();
    for (const path of [...before.keys()].filter((each) => !after.has(each))) {
      if (this.origins.has(path)) throw new CannotSimulate(`${oneLine(path)} is moved and then removed`);
      if (!cached) this.gone.add(path);
    }
  }

  async move(cwd: string, sources: readonly string[], target: string): Promise<void> {
    await this.run(['mv', '--dry-run', '--', ...sources, target], { cwd });
    const fromRoot = (path: string): string => pathFrom(this.repo.root, resolve(cwd, path)) ?? path;
    const into = lstatSync(resolve(cwd, target), { throwIfNoEntry: false })?.isDirectory();
    const entries = await this.entries();
    const moves = sources.map(fromRoot).flatMap((from) => {
      const to = into ? posix.join(fromRoot(target), posix.basename(from)) : fromRoot(target);
      const inside = [...entries.keys()].filter((path) => path === from || path.startsWith(`${from}/`));
      return inside.map((path) => [to + path.slice(from.length), path] as const);
    });
    const untracked = await this.run(['ls-files', '--others', '--exclude-standard', '--', ...sources], { cwd });
    const isTangled = moves.some(
      ([to, from]) => this.origins.has(from) || entries.get(from)?.startsWith(SUBMODULE_MODE) || entries.has(to),
    );
    if (untracked.length > 0 || isTangled)
      throw new CannotSimulate('`git mv` moves a submodule, an untracked file or one that it has moved before');
    for (const [to, from] of moves) {
      this.origins.set(to, from);
      this.gone.add(from);
    }
    await this.carryOver(moves);
  }

  /** Stages what `commit` takes from the work tree. Returns the index that it would record. */
  async forCommit(cwd: string, { takes, paths }: CommitStep, headTree: string): Promise<string> {
    if (takes === 'all' || takes === 'include') await this.add(cwd, ['--update', '--', ...paths]);
    if (takes !== 'only') return this.file;

    const listing = ['ls-files', '-z', '--full-name', '--error-unmatch', `--with-tree=${headTree}`, '--', ...paths];
    const named = paths.length > 0 ? splitFields(await this.run(listing, { cwd })) : [];
    await this.readFromDisk(named);
    await this.allowForMoves();
    const entries = await this.entries();
    const file = `${this.file}.partial`;
    await this.run(['read-tree', headTree], { file });
    await this.set(
      named.map((path) => [path, entries.get(path)]),
      file,
    );
    return file;
  }

  /** Simulated `git rm` and `git mv` leave the files on disk, so staging brings them back. This applies both again. */
  private async allowForMoves(): Promise<void> {
    if (this.gone.size === 0) return;
    const entries = await this.entries();
    // git dropped these new names because they are not on disk. After a real move it would have staged their content.
    const restaged = [...this.origins].filter(([to]) => !entries.has(to));
    await this.readFromDisk(restaged.map(([, from]) => from));
    await this.carryOver(restaged);
  }

  private async carryOver(moves: readonly (readonly [to: string, from: string])[]): Promise<void> {
    const entries = await this.entries();
    const removals = [...this.gone].map((path) => [path, undefined] as const);
    await this.set([...removals, ...moves.map(([to, from]) => [to, entries.get(from)] as const)]);
  }

  private async readFromDisk(paths: readonly string[]): Promise<void> {
    const options = ['--add', '--remove', '--replace', '--ignore-skip-worktree-entries', '-z', '--stdin'];
    await this.run(['update-index', ...options], { input: joinFields(paths) });
  }

  private async set(entries: readonly (readonly [string, string | undefined])[], file?: string): Promise<void> {
    const absent = `0 ${'0'.repeat(this.repo.emptyTree.length)} 0`;
    const input = joinFields(entries.map(([path, entry = absent]) => `${entry}\t${path}`));
    await this.run(['update-index', '-z', '--index-info'], { input, file });
  }

  private async entries(): Promise<Entries> {
    const lines = splitFields(await this.run(['ls-files', '--stage', '-z']));
    return new Map(lines.map((line) => [line.slice(line.indexOf('\t') + 1), line.slice(0, line.indexOf('\t'))]));
  }

  private async run(
    args: readonly string[],
    { cwd = this.repo.root, file = this.file, input }: { cwd?: string; file?: string; input?: Buffer } = {},
  ): Promise<Buffer> {
    const place = onPrivateIndex({ root: cwd, env: this.repo.env }, file);
    const { exitCode, stdout, stderr } = await runGit(place, args, { input, okCodes: 'any' });
    if (exitCode !== 0) throw new CannotSimulate(`git would fail on the way: ${oneLine(stderr, 400)}`);
    return stdout;
  }
}
