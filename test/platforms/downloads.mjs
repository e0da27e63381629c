// Programs that the lanes need, each in one version, kept in .cache.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findTool } from '../support/tools.mjs';
import { Unavailable } from './unavailable.mjs';

const CACHE = fileURLToPath(new URL('.cache', import.meta.url));

function download(name, [program, ...args]) {
  const folder = join(CACHE, name);
  const finished = join(folder, '.finished');
  if (existsSync(finished)) return folder;
  rmSync(folder, { recursive: true, force: true });
  const { status, stdout, stderr, error } = spawnSync(program, [...args, '--prefix', folder], { encoding: 'utf8' });
  if (status !== 0) {
    console.error(error?.message ?? stdout + stderr);
    throw new Unavailable(`${name} could not be downloaded`);
  }
  writeFileSync(finished, '');
  return folder;
}

function needLinuxX64() {
  if (process.platform !== 'linux' || process.arch !== 'x64') throw new Unavailable('this is not Linux on x64');
}

/** The folder that holds a package of conda-forge's. */
export function fromCondaForge(name, version, platform = 'linux-64') {
  needLinuxX64();
  const micromamba = findTool('micromamba');
  if (!micromamba) throw new Unavailable('micromamba is not installed');
  const source = ['--override-channels', '--channel', 'conda-forge', '--platform', platform];
  return download(`${name}-${version}-${platform}`, [micromamba, 'create', '--yes', ...source, `${name}==${version}`]);
}

/** conda-forge's build of Node for `system` ("linux" or "win"), or without micromamba the one on npm. */
export function downloadNode(system, version) {
  needLinuxX64();
  const program = system === 'win' ? 'node.exe' : 'node';
  if (findTool('micromamba'))
    return join(fromCondaForge('nodejs', version, `${system}-64`), system === 'win' ? '' : 'bin', program);
  const name = `node-${system}-x64`;
  // Unforced, npm refuses a package for another system.
  const flags = ['--force', '--ignore-scripts', '--no-save', '--no-audit', '--no-fund'];
  const folder = download(`${name}-${version}`, ['npm', 'install', ...flags, `${name}@${version}`]);
  return join(folder, 'node_modules', name, 'bin', program);
}
