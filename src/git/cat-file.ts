// One `git cat-file` answers read after read, since starting git costs far more than reading a few objects.
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { joinFields } from './names.js';
import { failedToRun, GitError, type GitPlace, startGit } from './run.js';
import { UNKNOWN_OPTION } from './version.js';

/** Long enough for the steps of one review, and no git is left sitting in the repository while a model reads. */
const IDLE_MS = 2000;

const idle = new WeakMap<GitPlace, CatFile>();

/** Each PATH whose git is too old to be asked this way. */
const tooOld = new Set<string | undefined>();

class CatFile {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly failure: Promise<GitError>;
  private timer?: NodeJS.Timeout;

  constructor(private readonly place: GitPlace) {
    const args = ['cat-file', '--batch-command', '--buffer', '-z'];
    this.child = startGit(place, args);
    let stderr = '';
    this.failure = new Promise((settle) => {
      this.child.on('error', (error) => settle(failedToRun(place, 'cat-file', error)));
      this.child.on('close', (code) => {
        if (code === UNKNOWN_OPTION) tooOld.add(place.env.PATH);
        const why = code === null ? 'it was ended by a signal' : stderr.trim() || `exit ${code}`;
        settle(new GitError(`git cat-file failed: ${why}`));
      });
    });
    this.child.on('exit', () => this.retire());
    this.child.stdin.on('error', () => {});
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      stderr += text;
    });
  }

  async ask(commands: readonly string[]): Promise<Buffer> {
    const { pid, stdin, stdout } = this.child;
    if (!pid) throw await this.failure;
    clearTimeout(this.timer);
    this.keepNodeAlive(true);
    // No object has this name or holds it, so git's word that it is missing marks the end of the answer.
    const mark = `end?${randomBytes(16).toString('hex')}`;
    const ending = Buffer.from(`${mark} missing\n`);
    const chunks: Buffer[] = [];
    const isWhole = new Promise<null>((settle) => {
      let tail = Buffer.alloc(0);
      stdout.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        tail = Buffer.concat([tail, chunk.subarray(-ending.length)]).subarray(-ending.length);
        if (tail.equals(ending)) settle(null);
      });
    });
    stdin.write(joinFields([...commands, `info ${mark}`, 'flush']));
    const failure = await Promise.race([isWhole, this.failure]);
    if (failure) throw failure;
    stdout.removeAllListeners('data');
    this.rest();
    return Buffer.concat(chunks.splice(0)).subarray(0, -ending.length);
  }

  private rest(): void {
    idle.get(this.place)?.retire();
    idle.set(this.place, this);
    this.timer = setTimeout(() => this.retire(), IDLE_MS).unref();
    // If Node ends first, git finds its input closed, and ends too.
    this.keepNodeAlive(false);
  }

  private retire(): void {
    if (idle.get(this.place) === this) idle.delete(this.place);
    this.child.stdin.end();
  }

  private keepNodeAlive(isBusy: boolean): void {
    const { child } = this;
    for (const handle of [child, child.stdout as Socket, child.stderr as Socket]) handle[isBusy ? 'ref' : 'unref']();
  }
}

/**
 * git's answers to `contents <name>` and `info <name>`; null before git 2.38.
 * Reads at the same time get a git each, so each fails alone.
 */
export async function askCatFile(place: GitPlace, commands: readonly string[]): Promise<Buffer | null> {
  if (tooOld.has(place.env.PATH)) return null;
  const reader = idle.get(place) ?? new CatFile(place);
  idle.delete(place);
  return reader.ask(commands).catch((error: unknown) => (tooOld.has(place.env.PATH) ? null : Promise.reject(error)));
}
