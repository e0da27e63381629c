import { posix } from 'node:path';
import { tally } from '../core/collections.js';
import { inFolder } from '../core/platform/spelling.js';
import { ECOSYSTEMS, type Ecosystem } from './ecosystems.js';

const EXTENSIONS: Readonly<Record<string, string>> = {
  TypeScript: 'ts tsx mts cts',
  JavaScript: 'js jsx mjs cjs',
  Python: 'py',
  Go: 'go',
  Rust: 'rs',
  Java: 'java',
  Kotlin: 'kt',
  Scala: 'scala',
  Ruby: 'rb',
  PHP: 'php',
  C: 'c',
  'C++': 'cc cpp cxx hpp',
  'C#': 'cs',
  Swift: 'swift',
  Dart: 'dart',
  Elixir: 'ex exs',
  Shell: 'sh bash',
  SQL: 'sql',
  Vue: 'vue',
  Svelte: 'svelte',
};
const NOT_THE_PROJECT = /(?:^|\/)(?:node_modules|vendor|third_party|examples?|fixtures?|testdata|tests?|docs?)\//;

interface DetectedProject {
  /** Most files first. */
  languages: string[];
  tooling: string[];
  /** Lint and test commands, to be run from the repository's root. */
  verify: string[];
}

function detectLanguages(paths: readonly string[]): string[] {
  const names = new Map(
    Object.entries(EXTENSIONS).flatMap(([name, endings]) => endings.split(' ').map((ending) => [`.${ending}`, name])),
  );
  const counts = tally(paths.flatMap((path) => names.get(posix.extname(path)) ?? []));
  return [...counts].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}

/** The outermost folders with a manifest, each empty or ending in a slash: a workspace root covers its packages. */
function projectFolders({ manifests }: Ecosystem, paths: readonly string[]): string[] {
  const folders = paths
    .filter((path) => manifests.includes(posix.basename(path)) && !NOT_THE_PROJECT.test(path))
    .map((path) => path.slice(0, path.lastIndexOf('/') + 1))
    .sort();
  const outermost: string[] = [];
  for (const folder of folders) {
    const last = outermost.at(-1);
    if (last === undefined || !folder.startsWith(last)) outermost.push(folder);
  }
  return outermost;
}

/** What a project is written in and checked with, from the `paths` of its tree and one call of `read`. */
export async function detectProject(
  read: (paths: string[]) => Promise<Map<string, string>>,
  paths: readonly string[],
): Promise<DetectedProject> {
  const known = new Set(paths);
  const projects = ECOSYSTEMS.flatMap((ecosystem) =>
    projectFolders(ecosystem, paths).map((folder) => ({ ecosystem, folder })),
  );
  const wanted = projects.flatMap(({ ecosystem: { manifests, settings = [] }, folder }) =>
    [...manifests, ...settings].map((name) => folder + name),
  );
  const texts = await read(wanted.filter((path) => known.has(path)));

  const tooling = new Set<string>();
  const verify: string[] = [];
  for (const { ecosystem, folder } of projects) {
    const tools = ecosystem.tools({
      has: (name) => known.has(folder + name),
      text: (name) => texts.get(folder + name) ?? '',
      files: paths.filter((path) => path.startsWith(folder)).map((path) => path.slice(folder.length)),
    });
    for (const [name, command] of tools.filter((tool) => tool !== false)) {
      tooling.add(name);
      if (command) verify.push(folder ? inFolder(folder.slice(0, -1), command) : command);
    }
  }
  return { languages: detectLanguages(paths), tooling: [...tooling], verify };
}
