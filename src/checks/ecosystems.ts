import { fieldOf, parseJson } from '../core/json.js';
import { projectScript } from '../core/platform/spelling.js';
import { system } from '../core/platform/system.js';

/** A folder with a manifest in it. Names are relative to that folder. */
interface Project {
  has(name: string): boolean;
  /** The text of one of its ecosystem's `manifests` or `settings`; empty if absent. */
  text(name: string): string;
  files: readonly string[];
}

/** A tool in use, with the command that runs it if that can verify a fix. */
type Tool = readonly [name: string, command?: string];

export interface Ecosystem {
  manifests: string[];
  settings?: string[];
  tools(project: Project): (Tool | false)[];
}

const NODE_LOCKS = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'bun.lock': 'bun', 'bun.lockb': 'bun' };
const NODE_TOOLS = ['typescript', 'eslint', '@biomejs/biome', 'oxlint', 'prettier', 'vitest', 'jest', 'mocha'];
const PYTHON_MANIFESTS = ['pyproject.toml', 'setup.py', 'setup.cfg', 'requirements.txt', 'Pipfile', 'pytest.ini'];
const PYTHON_SETTINGS = ['tox.ini', 'requirements-dev.txt'];

function nodeTools({ has, text }: Project): (Tool | false)[] {
  const manifest = parseJson(text('package.json'));
  const declared = /^(npm|pnpm|yarn|bun)@/.exec(String(fieldOf(manifest, 'packageManager')))?.[1];
  const manager = declared ?? Object.entries(NODE_LOCKS).find(([lock]) => has(lock))?.[1] ?? 'npm';
  const scripts = ['lint', 'typecheck', 'test'].map((name): Tool | false => {
    const script = fieldOf(fieldOf(manifest, 'scripts'), name);
    // `npm init` writes a test script that always fails, and one that watches never ends.
    if (typeof script !== 'string' || /no test specified|--watch(?:All)?(?:\s|$)/.test(script)) return false;
    return [manager, name === 'test' && manager !== 'bun' ? `${manager} test` : `${manager} run ${name}`];
  });
  const isUsed = (name: string): boolean =>
    ['dependencies', 'devDependencies'].some((group) => fieldOf(fieldOf(manifest, group), name) !== undefined);
  return [[manager], ...scripts, ...NODE_TOOLS.filter(isUsed).map((name): Tool => [name.replace(/^@.*\//, '')])];
}

function pythonTools({ has, text, files }: Project): (Tool | false)[] {
  const settings = [...PYTHON_MANIFESTS, ...PYTHON_SETTINGS].map(text).join('\n');
  const hasTests = files.some((path) => /(?:^|\/)test_[^/]*\.py$|_test\.py$/.test(path));
  const pytest = has('pytest.ini') || has('conftest.py') || has('tests/conftest.py') || /\bpytest\b/.test(settings);
  const unittest = `${system.python} -m unittest discover${files.some((path) => path.startsWith('tests/')) ? ' -s tests' : ''}`;
  return [
    (has('ruff.toml') || has('.ruff.toml') || /\bruff\b/.test(settings)) && ['ruff', 'ruff check .'],
    (has('.flake8') || settings.includes('[flake8]')) && ['flake8', 'flake8'],
    (has('mypy.ini') || /\bmypy\b/.test(settings)) && ['mypy'],
    pytest ? ['pytest', `${system.python} -m pytest`] : hasTests && ['unittest', unittest],
  ];
}

export const ECOSYSTEMS: readonly Ecosystem[] = [
  { manifests: ['package.json'], tools: nodeTools },
  { manifests: PYTHON_MANIFESTS, settings: PYTHON_SETTINGS, tools: pythonTools },
  {
    manifests: ['go.mod'],
    tools: ({ has }) => [
      ['go', 'go vet ./...'],
      ['go', 'go test ./...'],
      (has('.golangci.yml') || has('.golangci.yaml')) && ['golangci-lint', 'golangci-lint run'],
    ],
  },
  {
    manifests: ['Cargo.toml'],
    tools: ({ has, text }) => [
      (has('clippy.toml') || has('.clippy.toml') || text('Cargo.toml').includes('clippy')) && [
        'clippy',
        'cargo clippy',
      ],
      ['cargo', 'cargo test'],
    ],
  },
  { manifests: ['pom.xml'], tools: ({ has }) => [['maven', `${projectScript('mvnw', has) ?? 'mvn'} -B -q test`]] },
  {
    manifests: ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'],
    tools: ({ has }) => [['gradle', `${projectScript('gradlew', has) ?? 'gradle'} check`]],
  },
  {
    manifests: ['Gemfile'],
    tools: ({ has, text }) => [
      ['bundler'],
      has('.rubocop.yml') && ['rubocop', 'bundle exec rubocop'],
      has('.rspec') || text('Gemfile').includes('rspec')
        ? ['rspec', 'bundle exec rspec']
        : has('Rakefile') && ['rake', 'bundle exec rake test'],
    ],
  },
];
