import { oneLine, splitLines } from '../../core/text.js';
import { describeObjects } from '../../git/objects.js';
import type { PushUpdate } from '../../git/push.js';
import type { Repo } from '../../git/repo.js';
import { git } from '../../git/run.js';
import { CannotSimulate, type PushStep } from './steps.js';

/** The refs as they will be when the push starts. */
export interface Refs {
  /** The full name of the current branch, or `HEAD` when there is none. */
  current: string;
  /** Those that the commands before the push create or move. */
  moved: Map<string, string>;
}

async function readSettings(repo: Repo): Promise<(key: string) => string[]> {
  const text = await git(repo, ['config', '-z', '--get-regexp', '^(push|remote|branch)\\.'], { okCodes: [1] });
  const pairs = text.split('\0').map((entry) => entry.split('\n'));
  return (key) => pairs.flatMap(([name, value = 'true']) => (name === key ? [value] : []));
}

async function listRefs(repo: Repo): Promise<[string, string][]> {
  const lines = splitLines(await git(repo, ['for-each-ref', '--format=%(objectname) %(refname)']));
  return lines.map((line) => [line.slice(line.indexOf(' ') + 1), line.slice(0, line.indexOf(' '))]);
}

/**
 * What a push would send, as git would tell a pre-push hook. The remote is not asked, since the person has yet to
 * allow the command: its remote-tracking branches stand for what it has.
 */
export async function pushedRefs(
  repo: Repo,
  step: PushStep,
  { current, moved }: Refs,
): Promise<{ remote: string; updates: PushUpdate[] }> {
  const [setting, existing] = await Promise.all([readSettings(repo), listRefs(repo)]);
  const refs = new Map([...existing, ...moved]);
  const branch = current.replace(/^refs\/heads\//, '');
  const remoteKeys = [`branch.${branch}.remote`, 'remote.pushdefault', `branch.${branch}.pushremote`];
  const remote = step.remote ?? remoteKeys.flatMap(setting).at(-1) ?? 'origin';
  const byDefault = setting('push.default').at(-1) === 'matching' ? ':' : 'HEAD';
  const configured =
    setting(`remote.${remote}.mirror`).at(-1) === 'true' ? ['refs/*'] : setting(`remote.${remote}.push`);
  const refspecs = [step.refspecs, configured].find((list) => list.length > 0) ?? [byDefault];

  const matchingRefs = (spec: string, source: string): string[] => {
    const names = [...refs.keys()];
    if (spec === ':')
      return names.filter(
        (name) => name.startsWith('refs/heads/') && refs.has(name.replace('heads', () => `remotes/${remote}`)),
      );
    // A refspec with no source deletes a ref, and one with a caret excludes refs. Neither sends commits.
    if (source === '' || source.startsWith('^')) return [];
    const [start = '', end] = source.split('*');
    if (end !== undefined) return names.filter((name) => name.startsWith(start) && name.endsWith(end));
    if (source === 'HEAD' || source === '@') return [current];
    return [
      ['', 'refs/', 'refs/tags/', 'refs/heads/'].map((prefix) => prefix + source).find((name) => refs.has(name)) ??
        source,
    ];
  };

  const updates: PushUpdate[] = [];
  for (const spec of refspecs.map((each) => each.replace(/^\+/, ''))) {
    const [source = '', target] = spec.split(':');
    for (const localRef of matchingRefs(spec, source)) {
      // A name such as `HEAD~1` means another commit once HEAD has moved.
      const localSha =
        refs.get(localRef) ?? (moved.size === 0 ? (await describeObjects(repo, [localRef]))[0]?.id : undefined);
      if (!localSha) throw new CannotSimulate(`it is not clear which commit "${oneLine(source, 80)}" names`);
      const remoteRef = target && !target.includes('*') ? target : localRef;
      updates.push({ localRef, localSha, remoteRef, remoteSha: '0'.repeat(localSha.length) });
    }
  }
  return { remote, updates };
}
