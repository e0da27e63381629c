import { groupBy, wordSet } from '../core/collections.js';

const SOURCE_EXTENSIONS = wordSet(`
  js jsx mjs cjs ts tsx mts cts vue svelte astro py pyi rb erb php go rs java kt kts scala groovy clj cljs cs fs vb
  c h cc cpp cxx hh hpp cu m mm swift dart zig nim ex exs erl hs ml elm lua pl pm r jl sol sh bash zsh fish ps1 bat
  sql graphql proto tf html htm css scss sass less`);
const BUILD_SCRIPT = /^(Dockerfile|Containerfile|Makefile|Rakefile|Jenkinsfile)(\.|$)/;
const MINIFIED_NAME = /\.min\.(js|mjs|cjs|css)$/;
const GENERATED_NAME = /\.(js|mjs|cjs|css|ts)\.map$|\.pb\.(go|cc|h)$|_pb2(_grpc)?\.pyi?$|\.(g|freezed)\.dart$/;
const TEST_FOLDER = /(^|\/)(tests?|specs?|__tests__|e2e|testdata)\//i;
const TEST_AFFIX = /^test_|[._-](test|spec)$|(?<=[a-z0-9])(Tests?|Spec)$/;
const MANIFEST =
  /^(package\.json|composer\.json|deno\.jsonc?|Cargo\.toml|pyproject\.toml|setup\.(py|cfg)|requirements[\w.-]*\.txt|Pipfile|Gemfile|go\.mod|pom\.xml|build\.gradle(\.kts)?|pubspec\.yaml|mix\.exs|Package\.swift|\.npmrc|\.gitmodules|(docker-)?compose[\w.-]*\.ya?ml|(Docker|Container)file(\..*)?)$|\.(gemspec|csproj|tf)$/;
const CI =
  /(^|\/)(\.github\/(workflows|actions)|\.circleci|\.buildkite|\.husky|\.?ci)\/|(^|\/)(Jenkinsfile|(\.gitlab-ci|\.travis|action|[a-z]+-pipelines)\.ya?ml)$/;
const GUARDED_WORDS = wordSet(`
  auth authn authz oauth oauth2 oidc saml sso jwt authentication authenticate authenticator authorization authorize
  login signin signup session sessions password passwords credential credentials secret secrets token tokens
  permission permissions acl rbac security csrf cors crypto cryptography cipher encrypt encryption decrypt tls ssl
  payment payments pay billing checkout invoice invoices refund refunds stripe wallet`);
const MIGRATION_WORDS = wordSet('migration migrations migrate alembic');
const SETTINGS_WORDS = wordSet(`
  config configs configuration conf settings policy policies permission permissions acl rbac access rules schema
  workflow workflows pipeline pipelines manifest allowlist whitelist requirements constraints flags routes redirects
  rewrites`);
const INPUT_WORDS = wordSet(`
  api route routes router handler handlers controller controllers middleware endpoint endpoints webhook webhooks
  request http upload uploads parse parser input form forms query sql db database exec shell validate sanitize`);
const ENTRY_STEMS = wordSet('main __main__ index app server cli manage wsgi program');

// Several rules ask these of every changed file, and node:path would walk the name one character at a time.
function fileName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

function extension(path: string): string {
  return fileName(path)
    .slice(fileStem(path).length + 1)
    .toLowerCase();
}

/** The file's name without its extension. */
export function fileStem(path: string): string {
  const name = fileName(path);
  const dot = name.lastIndexOf('.');
  return dot > 0 ? name.slice(0, dot) : name;
}

const WORD = /[A-Z]+(?=[A-Z][a-z])|[A-Z]+[a-z0-9]*|[a-z0-9]+/g;

/** Whole words only, so that `author.ts` is not about auth. */
function hasWord(path: string, words: ReadonlySet<string>): boolean {
  return path.match(WORD)?.some((word) => words.has(word.toLowerCase())) ?? false;
}

export function isSourcePath(path: string): boolean {
  return SOURCE_EXTENSIONS.has(extension(path)) || BUILD_SCRIPT.test(fileName(path));
}

/** Names that only a tool gives. Folders such as `build/` hold hand-written code too, and prove nothing alone. */
export function generatedByName(path: string): string | null {
  if (MINIFIED_NAME.test(path)) return 'minified';
  return GENERATED_NAME.test(path) ? 'generated' : null;
}

export function isHandWrittenSource(path: string): boolean {
  return isSourcePath(path) && !generatedByName(path) && !/(^|\/)(node_modules|vendor|dist)\//.test(path);
}

export function isTestPath(path: string): boolean {
  return TEST_FOLDER.test(path) || TEST_AFFIX.test(fileStem(path));
}

export function isDocPath(path: string): boolean {
  return /\.(md|mdx|rst|adoc|txt)$/i.test(path) && !isEnvironmentPath(path);
}

/** Neither documentation nor a test. */
export function isCodePath(path: string): boolean {
  return !isDocPath(path) && !isTestPath(path);
}

/** Manifests, CI and migrations. */
export function isEnvironmentPath(path: string): boolean {
  return MANIFEST.test(fileName(path)) || CI.test(path) || hasWord(path, MIGRATION_WORDS);
}

/** Files that a program obeys, however much they look like data. */
export function isSettingsPath(path: string): boolean {
  return isEnvironmentPath(path) || hasWord(path, SETTINGS_WORDS) || /(^|\/)\./.test(path);
}

/** Auth, cryptography and payments. */
export function isGuardedPath(path: string): boolean {
  return hasWord(path, GUARDED_WORDS);
}

export function isSensitivePath(path: string): boolean {
  return isGuardedPath(path) || isEnvironmentPath(path);
}

function riskPoints(path: string): number {
  if (!isCodePath(path)) return 0;
  const entryPoint = ENTRY_STEMS.has(fileStem(path).toLowerCase()) || /(^|\/)(bin|cmd)\//.test(path);
  let points = 1;
  if (isGuardedPath(path)) points += 8;
  if (entryPoint) points += 4;
  if (hasWord(path, INPUT_WORDS)) points += 3;
  if (isEnvironmentPath(path)) points += 2;
  return points;
}

/** Riskiest first: auth and money, entry points, input handling, deployment, other code, then tests and docs. */
export function byRisk(paths: readonly string[]): string[] {
  return paths
    .toSorted()
    .map((path) => ({ path, risk: riskPoints(path) }))
    .sort((a, b) => b.risk - a.risk)
    .map(({ path }) => path);
}

/** Gives the file among `paths` that a test is named for: of several, the one that shares most folder names. */
export function testedFileFinder(paths: readonly string[]): (testPath: string) => string | null {
  const sources = [...new Set(paths)].filter((path) => isSourcePath(path) && !isTestPath(path));
  const byStem = groupBy(sources, fileStem);
  return (testPath) => {
    const candidates = byStem.get(fileStem(testPath).replace(TEST_AFFIX, ''));
    if (!candidates || !isTestPath(testPath)) return null;
    const folders = new Set(testPath.split('/'));
    const shared = (path: string): number => path.split('/').filter((name) => folders.has(name)).length;
    return candidates.reduce((best, path) => (shared(path) > shared(best) ? path : best));
  };
}
