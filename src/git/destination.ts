// What the destination of a push has already, however it is addressed.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { groupBy } from '../core/collections.js';
import { runProcess } from '../core/platform/process-group.js';
import { splitLines } from '../core/text.js';
import type { Push } from './push.js';
import type { Repo } from './repo.js';
import { git, gitEnv } from './run.js';

const ASKING_MS = 10_000;

export interface Destination {
  /** Tips that it has: those that the push replaces, and those of each remote that is fetched from there. */
  has: string[];
  /** Tips of remotes that push there and fetch from another address, which may be the same repository or not. */
  mayHave: string[];
  /** All its tips, by its own word. Null if it cannot be asked without a prompt. */
  ask(signal: AbortSignal): Promise<string[] | null>;
  /** For those of `commits` that some remote's branches reach, that remote's name. */
  remotesWith(commits: readonly string[]): Promise<Map<string, string>>;
}

const withoutSuffix = (path: string): string => path.replace(/\/*(?:\.git\/*)?$/, '');

function localPlace(root: string, url: string): string {
  try {
    const path = url.startsWith('file://') ? fileURLToPath(url) : resolve(root, url);
    // `app` and `app.git` may be two repositories, side by side.
    return realpathSync.native(path).replace(/[\\/]\.git$/, '');
  } catch {
    return url;
  }
}

/** The same for the usual spellings of one address. A path on a host may be relative to the user's home. */
export function placeOf(root: string, url: string): string {
  const [, user, host, path = ''] =
    /^(?!file:)[a-z][a-z+]*:\/\/(?:([^/]*)@)?([^/]+)(.*)$/i.exec(url) ??
    /^(?!file:|[a-z]:[\\/])(?:([^/]*)@)?([^/:]+):(.*)$/i.exec(url) ??
    [];
  if (!host) return localPlace(root, url);
  const home = user && user !== 'git' && !path.startsWith('/') ? `~${user}/` : '';
  return `${host.toLowerCase().replace(/:(?:22|80|443)$/, '')}:${home}${withoutSuffix(path).replace(/^\//, '')}`;
}

class Remotes {
  private readonly settings: { section: string; name: string; key: string; value: string }[];

  constructor(config: string) {
    this.settings = [...config.matchAll(/(remote|url)\.([^\n\0]*)\.(\w+)\n([^\0]*)\0/g)].map(
      ([, section = '', name = '', key = '', value = '']) => ({ section, name, key, value }),
    );
  }

  get names(): string[] {
    return [...new Set(this.settings.flatMap(({ section, name }) => (section === 'remote' ? name : [])))];
  }

  /** `url` under the longest rule of this kind that fits it. */
  rewritten(url: string, kind = 'insteadof'): string | undefined {
    const rules = this.settings.filter(({ key, value }) => key === kind && url.startsWith(value));
    const [rule] = rules.sort((a, b) => b.value.length - a.value.length);
    return rule && rule.name + url.slice(rule.value.length);
  }

  /** As git does, it takes a name that no remote has for an address. */
  urlsOf(remote: string): { fetch: string; push: string[] } {
    const values = (wanted: string): string[] =>
      this.settings.flatMap(({ name, key, value }) => (name === remote && key === wanted ? value : []));
    const plain = (url: string): string => this.rewritten(url) ?? url;
    const [first = remote, ...more] = values('url');
    const pushed = [first, ...more].map((url) => this.rewritten(url, 'pushinsteadof') ?? plain(url));
    return { fetch: plain(first), push: values('pushurl').length > 0 ? values('pushurl').map(plain) : pushed };
  }

  /** Whose remote-tracking ref this is. A remote's name may hold slashes. */
  owner(ref: string): string {
    const path = ref.replace(/^(?:refs\/)?remotes\//, '');
    const [name] = this.names.filter((each) => path.startsWith(`${each}/`)).sort((a, b) => b.length - a.length);
    return name ?? path.replace(/[/~^].*/, '');
  }
}

async function advertisedTips(repo: Repo, url: string, signal: AbortSignal): Promise<string[] | null> {
  // In a process group of its own it has no terminal, so ssh cannot prompt either.
  const unprompted = { GIT_TERMINAL_PROMPT: '0', GIT_ASKPASS: '', SSH_ASKPASS_REQUIRE: 'never', GCM_INTERACTIVE: '0' };
  const { exitCode, stdout } = await runProcess({
    command: ['git', 'ls-remote', '--', url],
    cwd: repo.root,
    env: gitEnv(repo, unprompted),
    timeoutMs: ASKING_MS,
    signal,
  });
  return exitCode === 0 ? (stdout.match(/^[0-9a-f]{40,64}(?=\t)/gm) ?? []) : null;
}

export async function findDestination(repo: Repo, { updates, remote, url }: Push): Promise<Destination> {
  const [config, listing] = await Promise.all([
    git(repo, ['config', '-z', '--get-regexp', '^(remote\\..*\\.(push)?url|url\\..*insteadof)$'], { okCodes: [1] }),
    git(repo, ['for-each-ref', '--format=%(objectname) %(refname)', 'refs/remotes']),
  ]);
  const remotes = new Remotes(config);
  const place = (address: string): string => placeOf(repo.root, address);
  const targets = (url ? [url] : remotes.urlsOf(remote).push).map(place);
  const tracked = splitLines(listing).map((line) => line.split(' '));
  const byRemote = groupBy(tracked, ([, ref = '']) => remotes.owner(ref));
  const tipsOf = (addresses: (name: string) => string[]): string[] =>
    [...byRemote].flatMap(([name, refs]) => {
      const places = addresses(name).map(place);
      return targets.every((target) => places.includes(target)) ? refs.map(([id = '']) => id) : [];
    });

  return {
    has: [...updates.map(({ remoteSha }) => remoteSha), ...tipsOf((name) => [remotes.urlsOf(name).fetch])],
    mayHave: tipsOf((name) => (name === remote && url ? [url] : remotes.urlsOf(name).push)),
    async ask(signal) {
      // git rewrites an address once more for reading, which could lead to another repository.
      if (!url || place(remotes.rewritten(url) ?? url) !== place(url)) return null;
      return advertisedTips(repo, url, signal);
    },
    async remotesWith(commits) {
      const input = `${commits.join('\n')}\n`;
      const nameWith = (option: string) => git(repo, ['name-rev', '--refs=refs/remotes/*', option], { input });
      // The option has had its present name since git 2.36.
      const named = await nameWith('--annotate-stdin').catch(() => nameWith('--stdin'));
      return new Map(
        [...named.matchAll(/^(\w+) \((.+)\)$/gm)].map(([, id = '', ref = '']) => [id, remotes.owner(ref)]),
      );
    },
  };
}
