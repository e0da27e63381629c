// Where each package tool puts the code that it vendors.
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { fieldOf, parseJson } from '../../core/json.js';
import type { LockEntry } from './lock-entries.js';

/** Paths are relative to the lock file's folder. */
export interface VendorTool {
  lock: string;
  manifest: RegExp;
  /** Everything that the tool vendors is under this. */
  folder: string;
  /** The folders that may hold a package's files; none if the package is the project's own. */
  homes(entry: LockEntry): string[];
  /** Spells a path as `homes` does, where the tool's folders also depend on the machine. */
  normalise?(path: string): string;
  /** Whether the manifest lists every package, or only those that the others are needed by. */
  listsAll?: boolean;
  /** A file in which the tool lists what it put there, given the folder of the package. */
  inventory?: {
    path(home: string): string;
    needsBytes?: boolean;
    reader(text: string, entry: LockEntry, home: string): (path: string, bytes: Buffer | undefined) => boolean;
  };
}

const go: VendorTool = {
  lock: 'go.sum',
  manifest: /^go\.mod$/,
  folder: 'vendor/',
  homes: ({ name }) => [`vendor/${name}/`],
  listsAll: true,
  // https://go.dev/ref/mod#vendoring. go.sum has a hash of the whole module, of which only part is vendored.
  inventory: {
    path: () => 'vendor/modules.txt',
    reader(text, { name, version }) {
      const [, listed] = `\n${text.replaceAll('\r', '')}`.split(`\n# ${name} ${version}\n`);
      const packages = new Set(listed?.split(/^# /m)[0]?.split('\n'));
      // Licences and embedded files lie outside the packages' own folders.
      return (path) => !!listed && (!path.endsWith('.go') || packages.has(posix.dirname(path).slice('vendor/'.length)));
    },
  },
};

const CHECKSUMS = '.cargo-checksum.json';

const cargo: VendorTool = {
  lock: 'Cargo.lock',
  manifest: /(?:^|\/)Cargo\.toml$/,
  folder: 'vendor/',
  homes: ({ name, version, url }) => (url ? [`vendor/${name}-${version}/`, `vendor/${name}/`] : []),
  // https://doc.rust-lang.org/cargo/reference/source-replacement.html#directory-sources
  inventory: {
    path: (home) => home + CHECKSUMS,
    needsBytes: true,
    reader(text, { block }, home) {
      const recorded = parseJson(text);
      const isThatRelease = fieldOf(recorded, 'package') === (/^checksum = "(\w+)"/m.exec(block)?.[1] ?? null);
      const sums = fieldOf(recorded, 'files');
      return (path, bytes) =>
        isThatRelease &&
        (path === home + CHECKSUMS ||
          (!!bytes && fieldOf(sums, path.slice(home.length)) === createHash('sha256').update(bytes).digest('hex')));
    },
  },
};

const composer: VendorTool = {
  lock: 'composer.lock',
  manifest: /^composer\.json$/,
  folder: 'vendor/',
  homes: ({ name, block }) => (name.includes('/') && !block.includes('"type":"path"') ? [`vendor/${name}/`] : []),
};

const bundler: VendorTool = {
  lock: 'Gemfile.lock',
  manifest: /^(?:Gemfile|[^/]+\.gemspec)$/,
  folder: 'vendor/',
  homes: ({ name, version, url }) => (url ? [`vendor/bundle/gems/${name}-${version}/`] : []),
  normalise: (path) =>
    path
      .replace(/^vendor\/bundle\/\w+\/[\d.]+\//, 'vendor/bundle/')
      .replace(/^vendor\/bundle\/specifications\/([^/]+)\.gemspec$/, 'vendor/bundle/gems/$1/.gemspec'),
};

const cocoaPods: VendorTool = {
  lock: 'Podfile.lock',
  manifest: /^Podfile$/,
  folder: 'Pods/',
  homes: ({ name }) => [`Pods/${name.split('/')[0]}/`],
};

export const VENDOR_TOOLS: readonly VendorTool[] = [go, cargo, composer, bundler, cocoaPods];
