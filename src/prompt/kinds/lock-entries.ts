import { type Fields, fieldOf, fieldsOf, parseJson } from '../../core/json.js';
import { splitLines } from '../../core/text.js';

export interface LockEntry {
  name: string;
  version: string;
  /** Where it is fetched from, when the file says. */
  url: string | null;
  /** What else the file says of it, such as the packages that it needs. */
  block: string;
}

// No package's entry is this deep or this long. They bound the recursion, and the time that patterns take.
const MAX_DEPTH = 40;
const MAX_LINE = 2000;

/** Lines that begin a package; the version is there too, or follows on a line of its own. */
const PACKAGE_LINES = [
  /^name = "(?<name>[^"]+)"/, // Cargo, Poetry, uv, PDM
  /^(?<name>[^\s"]+) (?<version>v[^\s/]+)(\/go\.mod)? h1:/, // go.sum
  /^ {4}(?<name>[\w.-]+) \((?<version>\d[^)]*)\)$/, // Bundler
  /^ {2}- "?(?<name>[\w./+-]+) \((?<version>\d[^)]*)\)/, // CocoaPods
  /^"?(?<name>@?[^\s@"]+)@.*:$/, // Yarn
  /^ {2}'?\/?(?<name>@?[^\s@']+)@(?<version>[^\s(':]+)/, // pnpm
  /^ {4}"[^"]+": \["(?<name>@?[^@"]+)@(?<version>[^"]+)"/, // Bun
  /^ {2}"(?<name>\w+)": \{:\w+, [^,]+, "(?<version>[^"]+)"/, // Mix
  /^(?<name>[\w.-]+:[\w.-]+):(?<version>[^=\s]+)=/, // Gradle
];
const VERSION_LINE = /^ {0,2}version(?: =|:)? "?([^"\s]+)/;
export const URL_PATTERN = /\b(?:https?|git|ssh):\/\/[^\s"',}]+/g;

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function firstText(...values: unknown[]): string | null {
  return values.find((value) => typeof value === 'string') ?? null;
}

/** npm, Composer, Pipenv and the like: any object with a version is a package. */
function jsonEntries(parent: Fields, depth: number): LockEntry[] {
  return Object.entries(parent).flatMap(([key, value]) => {
    if (!isObject(value) || depth > MAX_DEPTH) return [];
    const nested = jsonEntries(value, depth + 1);
    // npm lists the project itself under an empty key.
    if (typeof value.version !== 'string' || key === '') return nested;
    const name = Array.isArray(parent) ? firstText(value.name) : key.split('node_modules/').at(-1);
    const url = firstText(value.resolved, fieldOf(value.dist, 'url'), fieldOf(value.source, 'url'));
    const block = JSON.stringify([value.require, value.dist]);
    return name ? [{ name, version: value.version.replace(/^==/, ''), url, block }, ...nested] : nested;
  });
}

function lineEntries(text: string): LockEntry[] {
  const entries: LockEntry[] = [];
  let remote: string | null = null;
  let isInList = false;
  for (const line of splitLines(text)) {
    if (line.length > MAX_LINE) continue;
    const url = line.match(URL_PATTERN)?.[0] ?? null;
    // Bundler names a source before its packages.
    if (line.startsWith('  remote: ')) remote = url;
    const start = PACKAGE_LINES.find((pattern) => pattern.test(line))?.exec(line)?.groups;
    if (start?.name) entries.push({ name: start.name, version: start.version ?? '', url: remote, block: '' });
    const entry = entries.at(-1);
    if (!entry) continue;
    // A heading ends the list of packages.
    isInList = !!start || (isInList && !/^[A-Z][A-Z ]+:?$/.test(line));
    if (isInList) entry.block += `${line}\n`;
    entry.version ||= VERSION_LINE.exec(line)?.[1] ?? '';
    if (start || /^\s*(resolved|resolution|source|url)\b/.test(line)) entry.url ??= url;
  }
  return entries;
}

/** The packages of a lock file; none where the format is unknown. */
export function lockEntries(text: string): LockEntry[] {
  const value = parseJson(text);
  return value === undefined ? lineEntries(text) : jsonEntries(fieldsOf(value), 0);
}
