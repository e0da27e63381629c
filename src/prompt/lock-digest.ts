import { posix } from 'node:path';
import type { FileDiff } from '../core/change.js';
import { wordSet } from '../core/collections.js';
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

type JsonObject = Record<string, unknown>;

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

function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null;
}

function firstText(...values: unknown[]): string | null {
  return values.find((value) => typeof value === 'string') ?? null;
}

/** npm, Composer, Pipenv and the like: any object with a version is a package. */
function jsonEntries(parent: JsonObject, depth: number): LockEntry[] {
  return Object.entries(parent).flatMap(([key, value]) => {
    if (!isObject(value) || depth > MAX_DEPTH) return [];
    const nested = jsonEntries(value, depth + 1);
    // npm lists the project itself under an empty key.
    if (typeof value.version !== 'string' || key === '') return nested;
    const name = Array.isArray(parent) ? firstText(value.name) : key.split('node_modules/').at(-1);
    const url = firstText(value.resolved, ...[value.dist, value.source].map((from) => isObject(from) && from.url));
    return name ? [{ name, version: value.version.replace(/^==/, ''), url }, ...nested] : nested;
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
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? jsonEntries(value, 0) : [];
  } catch {
    return lineEntries(text);
  }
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
  const versions = new Map<string, Set<string>>();
  for (const { name, version } of entries) versions.set(name, (versions.get(name) ?? new Set<string>()).add(version));
  return new Map([...versions].map(([name, all]) => [name, [...all].sort().join('/')]));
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
