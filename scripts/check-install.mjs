// Installs the committed project by each command of docs/installing.md, outside the checkout, and has each copy gate a
// commit. Building needs the registry, and installing from git rests on npm's internals (see prepare.mjs).
//   node scripts/check-install.mjs [--outputFile.json=<file>] [<part of a check's name>]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { CLONE, machineWith, PACKAGE_MANAGERS, TARBALL, waysToInstall } from '../test/install/manual.mjs';
import { APPROVE, BLOCK, BUGGY, FILE, FIXED } from '../test/support/cart.mjs';
import { must } from '../test/tools/real-tools.mjs';
import { ensureSuiteDependencies, root } from './dependencies.mjs';

const options = { 'outputFile.json': { type: 'string' }, reporter: { type: 'string', multiple: true } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });

// What `npm run` exports would point an inner npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_|global_)?prefix)/i.test(name),
  ),
);
const run = (cwd, program, args, more) =>
  execFileSync(program, args, { cwd, env: { ...env, ...more }, stdio: ['ignore', 'ignore', 2] });

/** Packs once. The newer package has the same version, as after a pull between releases, and says that it ran. */
function makePackages(folder) {
  run(folder, 'git', ['clone', '-q', root, 'clone']);
  run(join(folder, 'clone'), 'npm', ['pack', '--loglevel=error', '--pack-destination', folder]);
  rmSync(join(folder, 'clone'), { recursive: true });
  const packed = join(folder, readdirSync(folder)[0]);
  run(folder, 'tar', ['-xzf', packed]);
  appendFileSync(join(folder, 'package/bin/reviewgate.js'), "console.error('the newer copy');\n");
  run(folder, 'tar', ['-czf', 'newer.tgz', 'package']);
  rmSync(join(folder, 'package/dist'), { recursive: true });
  run(folder, 'tar', ['-czf', 'unbuilt.tgz', 'package']);
  return { packed, newer: join(folder, 'newer.tgz'), unbuilt: join(folder, 'unbuilt.tgz') };
}

function installPackage(box, { install }, file, name = 'reviewgate.tgz') {
  const path = join(box.home, name);
  copyFileSync(file, path);
  return must(
    box,
    install.split(' ').map((word) => word.replace(TARBALL, path)),
  );
}

/** By Node's full path, since the machine may have none on PATH. */
function scriptReviewer(box) {
  box.model('critic', { review: [BLOCK, APPROVE] });
  const { critic } = box.userConfig.models;
  box.configure({ models: { critic: { ...critic, command: critic.command.with(0, process.execPath) } } });
}

/** Returns what the commit that passed printed. */
async function expectGated(box, note) {
  scriptReviewer(box);
  let output;
  for (const [text, code, verdict] of [
    [BUGGY, 1, /BLOCK/],
    [FIXED, 0, /APPROVE/],
  ]) {
    box.stage({ [FILE]: `${text}// ${note}\n` });
    const commit = await box.commit();
    output = commit.output;
    assert.match(output, verdict);
    assert.equal(commit.code, code);
  }
  return output;
}

async function setUp(box, way) {
  scriptReviewer(box);
  await must(box, way.setUp.split(' '));
  assert.doesNotMatch(box.read('.git/hooks/pre-commit'), /^folders=.*(\/tmp\/(xfs|yarn)-|bun-node)/m);
  await expectGated(box, 'installed');
}

async function fromPackage(box, way, { packed, newer }) {
  await installPackage(box, way, packed);
  if (way.manager === 'Yarn 4') assert.ok(existsSync(box.path('.pnp.cjs')));
  await setUp(box, way);
  await must(box, way.setUp.replace(/install$/, 'doctor').split(' '));
  await installPackage(box, way, newer, way.manager === 'Yarn 1' ? 'renamed.tgz' : undefined);
  assert.match(await expectGated(box, 'upgraded'), /the newer copy/);
  await must(box, way.setUp.replace(/install$/, 'uninstall').split(' '));
  await must(box, way.remove.split(' '));
  box.stage({ [FILE]: BUGGY });
  assert.equal((await box.commit()).code, 0);
}

async function neverBuilt(box, way, { unbuilt }) {
  await installPackage(box, way, unbuilt);
  const { code, output } = await box.exec(way.setUp.split(' '));
  assert.ok(output.includes(`\n  ${way.install}\n`), output);
  assert.equal(code, 3);
}

/** With this machine's own npm settings, which lead to the registry. */
async function fromClone(box, way) {
  const [npm, ...args] = way.install.replace(CLONE, pathToFileURL(root).href.replace(/\/$/, '')).split(' ');
  run(box.dir, npm, [...args, '--loglevel=error'], { npm_config_prefix: box.env.PREFIX });
  await setUp(box, way);
}

async function withoutNode(box, way, { packed }) {
  await installPackage(box, way, packed);
  rmSync(join(box.bin, 'node'));
  await setUp(box, way);
  assert.match(box.read('.git/hooks/pre-commit'), /^node=.*bun$/m);
}

const ways = waysToInstall();
assert.deepEqual(new Set(ways.map(({ manager }) => manager)), new Set(PACKAGE_MANAGERS));
const checks = ways.flatMap((way) => {
  const kinds = way.install.includes(CLONE)
    ? { 'gates commits': fromClone }
    : { 'gates commits, is upgraded and is removed': fromPackage, 'never built, says what to do': neverBuilt };
  if (way.setUp.startsWith('bunx')) kinds['with no Node, gates commits'] = withoutNode;
  return Object.entries(kinds).map(([what, check]) => ({
    name: `${way.manager}, ${way.install}: ${what}`,
    way,
    check,
  }));
});

ensureSuiteDependencies('test/tools');
const folder = mkdtempSync(join(tmpdir(), 'packages-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const packages = makePackages(folder);
const report = { numPassedTests: 0, numFailedTests: 0 };
for (const { name, way, check } of checks.filter((each) => each.name.includes(positionals[0] ?? ''))) {
  const box = machineWith(way.manager);
  try {
    await check(box, way, packages);
    report.numPassedTests++;
    console.log(`✓ ${name}`);
  } catch (error) {
    report.numFailedTests++;
    console.log(`✗ ${name}\n${error.message}`);
  } finally {
    rmSync(box.base, { recursive: true, force: true });
  }
}

const success = report.numFailedTests === 0 && report.numPassedTests > 0;
if (values['outputFile.json']) writeFileSync(values['outputFile.json'], JSON.stringify({ ...report, success }));
process.exitCode = success ? 0 : 1;
