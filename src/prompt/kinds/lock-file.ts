import { posix } from 'node:path';
import type { FileDiff } from '../../core/change.js';
import { groupBy, sortedOnce, wordSet } from '../../core/collections.js';
import { oneLine } from '../../core/text.js';
import { pathText } from '../diff-text.js';
import { type FileKind, isNamed } from './kind.js';
import { type LockEntry, lockEntries, URL_PATTERN } from './lock-entries.js';

const LOCK_FILES = wordSet(`
  package-lock.json npm-shrinkwrap.json yarn.lock pnpm-lock.yaml bun.lock bun.lockb deno.lock Cargo.lock go.sum
  go.work.sum poetry.lock uv.lock pdm.lock Pipfile.lock Gemfile.lock composer.lock mix.lock pubspec.lock Podfile.lock
  Package.resolved packages.lock.json gradle.lockfile flake.lock .terraform.lock.hcl`);
/** An update can touch thousands of packages; the rest are counted. */
const MAX_LISTED = 20;

export function isLockFile(path: string): boolean {
  return LOCK_FILES.has(posix.basename(path));
}

/** Without credentials, query or checksum. */
function bareAddress(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/, '');
}

function urlOrigin(url: string): string {
  return bareAddress(url).split('/').slice(0, 3).join('/');
}

function hostsIn(text: string | null): Set<string> {
  return new Set((text?.match(URL_PATTERN) ?? []).map(urlOrigin));
}

function versionsByName(entries: readonly LockEntry[]): Map<string, string> {
  const versionsOf = (all: LockEntry[]): string => sortedOnce(all.map(({ version }) => version)).join('/');
  return new Map([...groupBy(entries, ({ name }) => name)].map(([name, all]) => [name, versionsOf(all)]));
}

/** Packages from a host that served none before, or the same release from another address. */
function fromNewSources(before: readonly LockEntry[], after: readonly LockEntry[]): string[] {
  const hosts = new Set(before.flatMap(({ url }) => (url ? [urlOrigin(url)] : [])));
  const releases = new Set(before.map(({ name, version }) => `${name} ${version}`));
  const addresses = new Set(before.map(({ name, version, url }) => `${name} ${version} ${bareAddress(url ?? '')}`));
  return after.flatMap(({ name, version, url }) => {
    if (!url || before.length === 0) return [];
    const moved = releases.has(`${name} ${version}`) && !addresses.has(`${name} ${version} ${bareAddress(url)}`);
    return moved || !hosts.has(urlOrigin(url)) ? [`${name} from ${bareAddress(url)}`] : [];
  });
}

function listed(title: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const shown = items.slice(0, MAX_LISTED).map((item) => oneLine(item, 200));
  const more = items.length > MAX_LISTED ? `, and ${items.length - MAX_LISTED} more` : '';
  return [`  ${title}: ${shown.join(', ')}${more}`];
}

/** What a reviewer needs of a lock file's change, in a few lines. */
function lockDigest(diff: FileDiff): string {
  const title = `${pathText(diff.path)} (${diff.status}, +${diff.added} -${diff.removed})`;
  if ((diff.newText ?? diff.oldText) === null)
    return `${title}: not read (${diff.content === 'text' ? 'too-large' : diff.content})`;
  const [before, after] = [lockEntries(diff.oldText ?? ''), lockEntries(diff.newText ?? '')];
  const [old, now] = [versionsByName(before), versionsByName(after)];
  const onlyIn = (one: Map<string, string>, other: Map<string, string>): string[] =>
    [...one].filter(([name]) => !other.has(name)).map(([name, version]) => `${name}@${version}`);
  const updated = [...now].filter(([name, version]) => (old.get(name) ?? version) !== version);
  const oldHosts = hostsIn(diff.oldText);
  return [
    title,
    ...listed('new source', [...new Set(fromNewSources(before, after))]),
    ...listed('added', onlyIn(now, old)),
    ...listed('removed', onlyIn(old, now)),
    ...listed(
      'updated',
      updated.map(([name, version]) => `${name} ${old.get(name)} to ${version}`),
    ),
    ...listed(
      'hosts not named before',
      [...hostsIn(diff.newText)].filter((host) => !oldHosts.has(host)),
    ),
  ].join('\n');
}

export const lockFile: FileKind = () => (diff) =>
  isNamed(diff, isLockFile) ? { gets: 'digest', reason: 'lock file', digest: lockDigest(diff) } : null;
