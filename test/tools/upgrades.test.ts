// The hooks run the copy of reviewgate that the user has now, however it was installed. Nothing is downloaded.
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { PROJECT, seeded } from '../support/sandbox.mjs';
import { findTool } from '../support/tools.mjs';
import { linkTool, must } from './real-tools.mjs';

const packages = mkdtempSync(join(tmpdir(), 'packages-'));
const tarball = (version) => join(packages, `reviewgate-${version}.tgz`);

/** Two versions of the package, each of which says that it ran. */
beforeAll(() => {
  const { scripts, devDependencies, ...manifest } = JSON.parse(readFileSync(join(PROJECT, 'package.json'), 'utf8'));
  for (const version of ['1.0.0', '2.0.0']) {
    const folder = join(packages, version, 'package');
    for (const name of manifest.files) cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, version }));
    appendFileSync(
      join(folder, 'bin/reviewgate.js'),
      `if (process.argv[2] === 'hook') console.error('ran ${version}');\n`,
    );
    execFileSync(findTool('tar'), [
      '-cf',
      tarball(version),
      '-I',
      findTool('gzip'),
      '-C',
      join(packages, version),
      'package',
    ]);
  }
});
afterAll(() => rmSync(packages, { recursive: true }));

function machineWith(tool) {
  const box = seeded({ 'package.json': '{ "private": true }\n', '.gitignore': 'node_modules\n.yarn\n.pnp.*\n' });
  rmSync(join(box.bin, 'reviewgate'));
  linkTool(box, tool);
  box.model('critic', { review: [APPROVE] });
  Object.assign(box.env, {
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    YARN_ENABLE_NETWORK: '0',
    YARN_ENABLE_TELEMETRY: '0',
  });
  return box;
}

let changes = 0;
async function expectCommitRuns(box, version, env) {
  box.stage({ 'a.js': `export const a = ${++changes};\n` });
  const output = await must(box, ['git', 'commit', '-m', 'change'], { env });
  expect(output).toContain(`ran ${version}`);
  expect(output).toContain('APPROVE');
}

async function expectDoctorContent(box, ...command) {
  expect(await must(box, [...command, 'doctor'])).toMatch(/✓ pre-commit.*\n✓ pre-push/);
}

test("pnpm: an upgrade of the project's dependency", async () => {
  const box = machineWith('pnpm');
  await must(box, ['pnpm', 'add', '-D', tarball('1.0.0')]);
  await must(box, ['pnpm', 'exec', 'reviewgate', 'install']);
  await expectCommitRuns(box, '1.0.0');
  await must(box, ['pnpm', 'add', '-D', tarball('2.0.0')]);
  await expectCommitRuns(box, '2.0.0');
  await expectDoctorContent(box, 'pnpm', 'exec', 'reviewgate');
});

test("pnpm: a global upgrade, with a GUI client's PATH too", async () => {
  const box = machineWith('pnpm');
  box.env.PNPM_HOME = join(box.home, 'pnpm');
  box.env.PATH += `:${box.env.PNPM_HOME}`;
  await must(box, ['pnpm', 'add', '-g', tarball('1.0.0')]);
  await must(box, ['reviewgate', 'install']);
  await must(box, ['pnpm', 'add', '-g', tarball('2.0.0')]);
  await expectCommitRuns(box, '2.0.0');
  await expectCommitRuns(box, '2.0.0', { PATH: box.bin });
  await expectDoctorContent(box, 'reviewgate');
});

test("nvm, imitated by a prefix for each Node: the new Node's copy runs, and a repository's own never does", async () => {
  const box = machineWith('npm');
  for (const version of ['1.0.0', '2.0.0']) {
    const prefix = join(box.home, '.nvm/versions/node', version);
    mkdirSync(join(prefix, 'bin'), { recursive: true });
    symlinkSync(process.execPath, join(prefix, 'bin/node'));
    box.env.PATH = `${prefix}/bin:${box.bin}`;
    await must(box, ['npm', 'install', '-g', '--prefix', prefix, tarball(version)]);
    if (version === '1.0.0') await must(box, ['reviewgate', 'install']);
  }
  box.write({ 'node_modules/.bin/reviewgate': '#!/usr/bin/env node\n', reviewgate: '#!/usr/bin/env node\n' }, 0o755);
  await expectCommitRuns(box, '2.0.0', { PATH: `node_modules/.bin:.:${box.env.PATH}` });
  await expectDoctorContent(box, 'reviewgate');
});

test("Yarn Plug'n'Play: commits are gated, after an upgrade too; doctor fails when the hook cannot start", async () => {
  const box = machineWith('yarn');
  await must(box, ['yarn', 'add', '-D', `reviewgate@file:${tarball('1.0.0')}`]);
  expect(existsSync(box.path('.pnp.cjs'))).toBe(true);
  await must(box, ['yarn', 'reviewgate', 'install']);
  await expectCommitRuns(box, '1.0.0');
  await must(box, ['yarn', 'add', '-D', `reviewgate@file:${tarball('2.0.0')}`]);
  await expectCommitRuns(box, '2.0.0');
  await expectDoctorContent(box, 'yarn', 'reviewgate');

  rmSync(box.path('.git/reviewgate/program'), { recursive: true });
  const { code, stdout } = await box.exec(['yarn', 'reviewgate', 'doctor']);
  expect(code).toBe(3);
  expect(stdout).toMatch(/✗ pre-commit .*\n.*NOT REVIEWED/);
});

test("npx: commits are gated after its cache is cleared, and uninstall takes the hooks' copy away", async () => {
  const box = machineWith('npx');
  const npx = ['npx', '--yes', '--package', tarball('1.0.0'), 'reviewgate'];
  await must(box, [...npx, 'install']);
  rmSync(join(box.home, '.npm'), { recursive: true });
  await expectCommitRuns(box, '1.0.0');
  await expectDoctorContent(box, 'node', '.git/reviewgate/program/bin/reviewgate.js');
  await must(box, [...npx, 'uninstall']);
  expect(existsSync(box.path('.git/reviewgate/program'))).toBe(false);
});
