import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { fakeToken } from '../support/review.mjs';
import { reviewed } from './ordinary.mjs';

const CODE = 'their code\n';
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const list = (packages, line) => Object.entries(packages).map(([name, version]) => line(name, version));
const lines = (packages, line) => `${list(packages, line).join('\n')}\n`;

/** For each tool, a project that has vendored `lib`, and where that puts a package's file. */
const TOOLS = {
  Go: {
    manifest: 'go.mod',
    lock: 'go.sum',
    at: (name) => `vendor/example.org/${name}/a.go`,
    files: (all) => ({
      'go.mod': `module app\n${lines(all, (name, v) => `require example.org/${name} v${v}`)}`,
      'go.sum': lines(all, (name, v) => `example.org/${name} v${v} h1:a=\nexample.org/${name} v${v}/go.mod h1:b=`),
      'vendor/modules.txt': lines(all, (name, v) => `# example.org/${name} v${v}\n## explicit\nexample.org/${name}`),
    }),
  },
  Cargo: {
    manifest: 'Cargo.toml',
    lock: 'Cargo.lock',
    at: (name) => `vendor/${name}/src/lib.rs`,
    files: (all) => ({
      'Cargo.toml': `[package]\nname = "app"\n[dependencies.lib]\nversion = "${all.lib}"\n`,
      'Cargo.lock': lines(
        all,
        (name, v) =>
          `[[package]]\nname = "${name}"\nversion = "${v}"\nsource = "registry+https://example.org"\nchecksum = "c${v[0]}"\n${name === 'lib' ? 'dependencies = [\n "needed",\n]\n' : ''}`,
      ),
      ...Object.fromEntries(
        list(all, (name, v) => [
          `vendor/${name}/.cargo-checksum.json`,
          JSON.stringify({ files: { 'src/lib.rs': sha256(CODE + name + v) }, package: `c${v[0]}` }),
        ]),
      ),
    }),
  },
  Composer: {
    manifest: 'composer.json',
    lock: 'composer.lock',
    at: (name) => `vendor/acme/${name}/a.php`,
    files: (all) => ({
      'composer.json': JSON.stringify({ require: { 'acme/lib': all.lib } }, null, 2),
      'composer.lock': JSON.stringify({
        packages: list(all, (name, version) => ({ name: `acme/${name}`, version, require: { 'acme/needed': '*' } })),
      }),
    }),
  },
  Bundler: {
    manifest: 'Gemfile',
    lock: 'Gemfile.lock',
    at: (name, version) => `vendor/bundle/ruby/3.3.0/gems/${name}-${version}/a.rb`,
    files: (all) => ({
      Gemfile: `gem "lib", "${all.lib}"\n`,
      'Gemfile.lock': `GEM\n  remote: https://example.org/\n  specs:\n${lines(all, (name, v) => `    ${name} (${v})\n      needed`)}`,
    }),
  },
  CocoaPods: {
    manifest: 'Podfile',
    lock: 'Podfile.lock',
    at: (name) => `Pods/${name}/a.m`,
    files: (all) => ({
      Podfile: `pod 'lib', '${all.lib}'\n`,
      'Podfile.lock': `PODS:\n${lines(all, (name, v) => `  - ${name} (${v}):\n    - needed`)}`,
    }),
  },
};

const OLD = { lib: '1.0.0', steady: '1.0.0' };
const NEW = { lib: '2.0.0', steady: '1.0.0', needed: '3.0.0' };

function project({ files, at }, packages, root = '') {
  const all = {
    ...files(packages),
    ...Object.fromEntries(list(packages, (name, v) => [at(name, v), CODE + name + v])),
  };
  return Object.fromEntries(Object.entries(all).map(([path, text]) => [root + path, text]));
}

test.each(Object.entries(TOOLS))(
  '%s: what it vendored gets a digest, and an edit beside that is read',
  async (_name, tool) => {
    const edited = `app/${tool.at('steady', '1.0.0')}`;
    const after = { ...project(tool, NEW, 'app/'), [edited]: 'my edit\n', 'app/vendor/own/a.go': 'my code\n' };
    const { got, prompt } = await reviewed(project(tool, OLD, 'app/'), after);
    expect([got(`app/${tool.at('lib', '2.0.0')}`), got(`app/${tool.at('needed', '3.0.0')}`)]).toEqual([
      'digest',
      'digest',
    ]);
    expect(prompt).toMatch(/vendored \S*lib v?2.0.0, \d files? written/);
    expect(prompt).toMatch(/\+my code.*\+my edit|\+my edit.*\+my code/s);
  },
);

test.each(Object.entries(TOOLS))(
  '%s: it is read unless both manifest and lock file changed for it',
  async (_name, tool) => {
    const before = project(tool, OLD);
    for (const path of [tool.manifest, tool.lock]) {
      const { got } = await reviewed(before, { ...project(tool, NEW), [path]: `${before[path]}\n` });
      expect(got(tool.at('lib', '2.0.0')), path).toBe('diff');
    }
  },
);

test.each([
  ['a file that fails its checksum', TOOLS.Cargo, 'vendor/lib/src/lib.rs'],
  ['a file with no checksum', TOOLS.Cargo, 'vendor/lib/build.rs'],
  ['a Go package that modules.txt does not list', TOOLS.Go, 'vendor/example.org/lib/extra/a.go'],
])('%s is read', async (_name, tool, path) => {
  const { prompt } = await reviewed(project(tool, OLD), { ...project(tool, NEW), [path]: 'my edit\n' });
  expect(prompt).toContain('+my edit');
});

test('vendored code is searched for secrets', async () => {
  const after = { ...project(TOOLS.Go, NEW), [TOOLS.Go.at('lib')]: `key = "${fakeToken('vendored')}"\n` };
  expect((await reviewed(project(TOOLS.Go, OLD), after)).report.findings).toMatchObject([{ source: 'check' }]);
});
