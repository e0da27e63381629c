import { posix } from 'node:path';
import type { FileDiff } from '../core/change.js';
import { groupBy, sortedOnce, wordSet } from '../core/collections.js';
import { fieldOf, fieldsOf, parseJson, textOf } from '../core/json.js';
import { oneLine, splitLines } from '../core/text.js';
import { pathText } from './diff-text.js';

const LOCK_FILES = wordSet(`
  package-lock.json npm-shrinkwrap.json yarn.lock pnpm-lock.yaml bun.lock bun.lockb deno.lock Cargo.lock go.sum
  go.work.sum poetry.lock uv.lock pdm.lock Pipfile.lock Gemfile.lock composer.lock mix.lock pubspec.lock Podfile.lock
  Package.resolved packages.lock.json gradle.lockfile flake.lock .terraform.lock.hcl`);
const MAX_LISTED = 20;

interface LockEntry {
  name: string;
  version: string;
  /** Where it is fetched from, when the file says. */
  url: string | null;
}

const MAX_DEPTH = 40;
const MAX_LINE = 2000;

/** Lines that begin a package; the version is there too, or follows on a line of its own. */
const PACKAGE_LINES = [
  /^name = "(?<name>[^"]+)"/, // Cargo, Poetry, uv, PDM
  /^(?<name>[^\s"]+) (?<version>v[^\s/]+)(\/go\.mod)? h1:/, // go.sum
  /^ {4}(?<name>[\w.-]+) \((?<version>\d[^)]*)\)$/, // Bundler
  /^"?(?<name>@?[^\s@"]+)@.*:$/, // Yarn
  /^ {2}'?\/?(?<name>@?[^\s@']+)@(?<version>[^\s(':]+)/, // pnpm
  /^ {4}"[^"]+": \["(?<name>@?[^@"]+)@(?<version>[^"]+)"/, // Bun
  /^ {2}"(?<name>\w+)": \{:\w+, [^,]+, "(?<version>[^"]+)"/, // Mix
  /^(?<name>[\w.-]+:[\w.-]+):(?<version>[^=\s]+)=/, // Gradle
];
const VERSION_LINE = /^ {0,2}version(?: =|:)? "?([^"\s]+)/;
const URL_PATTERN = /\b(?:https?|git|ssh):\/\/[^\s"',}]+/g;

/** npm, Composer, Pipenv and the like: any object with a version is a package. */
function jsonEntries(parent: unknown, depth: number): LockEntry[] {
  if (depth > MAX_DEPTH) return [];
  return Object.entries(fieldsOf(parent)).flatMap(([key, value]) => {
    const nested = jsonEntries(value, depth + 1);
    const { version, name: listedName, resolved, dist, source } = fieldsOf(value);
    // npm lists the project itself under an empty key.
    if (typeof version !== 'string' || key === '') return nested;
    const name = Array.isArray(parent) ? textOf(listedName) : key.split('node_modules/').at(-1);
    const url = textOf(resolved) ?? textOf(fieldOf(dist, 'url')) ?? textOf(fieldOf(source, 'url'));
    return name ? [{ name, version: version.replace(/^==/, ''), url }, ...nested] : nested;
  });
}

function lineEntries(text: string): LockEntry[] {
  const entries: LockEntry[] = [];
  let remote: string | null = null;
  for (const line of splitLines(text)) {
    if (line.length > MAX_LINE) continue;
    const url = line.match(URL_PATTERN)?.[0] ?? null;
    // Bundler names a source before its packages.
    if (line.startsWith('  remote: ')) remote = url;
    const start = PACKAGE_LINES.find((pattern) => pattern.test(line))?.exec(line)?.groups;
    if (start?.name) entries.push({ name: start.name, version: start.version ?? '', url: remote });
    const entry = entries.at(-1);
    if (!entry) continue;
    entry.version ||= VERSION_LINE.exec(line)?.[1] ?? '';
    if (start || /^\s*(resolved|resolution|source|url)\b/.test(line)) entry.url ??= url;
  }
  return entries;
}

/** The packages of a lock file; none where the format is unknown. */
function lockEntries(text: string): LockEntry[] {
  const value = parseJson(text);
  return value === undefined ? lineEntries(text) : jsonEntries(value, 0);
}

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
export function lockDigest(diff: FileDiff): string {
  const title = `${pathText(diff.path)} (${diff.status}, +${diff.added} -${diff.removed})`;
  if (diff.content !== 'text') return `${title}: not read (${diff.content})`;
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
