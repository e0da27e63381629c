// Freezes what a release stores and installs, for the tests beside this file to open with every later build:
//
//   node test/release/freeze.mjs <folder of the built release> test/release/v2
//
// v1/ is from 0.1.0, commit 014e5ea. Frozen data is never edited: if a test of it fails, users' data would fail too.
import { existsSync, mkdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pack, placeholders } from './archive.mjs';
import { Machine } from './machine.mjs';
import { SCENES } from './scenes.mjs';

const [release, target] = process.argv.slice(2);
if (!target || !existsSync(join(release, 'dist/cli.js')) || existsSync(target)) {
  console.error('Usage: node test/release/freeze.mjs <folder of a built release> <new folder for the data>');
  process.exit(2);
}
const program = realpathSync(release);

async function freeze(play) {
  const box = new Machine();
  try {
    rmSync(join(box.bin, 'reviewgate'));
    symlinkSync(join(program, 'bin/reviewgate.js'), join(box.bin, 'reviewgate'));
    box.git('init', '-q', '--template=');
    box.seed({ 'src/shop.js': "export const name = 'Shop';\n" });
    const critic = { type: 'command', family: 'critic', command: ['critic'] };
    box.configure({ reviewers: ['critic'], models: { critic } });
    const notes = [];
    await play(box, (entry) => notes.push({ ...entry, path: `notes/${entry.path}` }));
    for (const trace of ['ran', 'refs']) rmSync(join(box.home, trace), { force: true });
    return pack(box, notes, placeholders(box, program));
  } finally {
    rmSync(box.base, { recursive: true, force: true });
  }
}

const archives = await Promise.all(Object.entries(SCENES).map(async ([name, play]) => [name, await freeze(play)]));
mkdirSync(target, { recursive: true });
for (const [name, archive] of archives) writeFileSync(join(target, `${name}.txt`), archive);
