import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beginHere } from '../support/run-here.mjs';
import { PROJECT } from '../support/sandbox.mjs';
import { placeholders, unpack } from './archive.mjs';
import { Machine } from './machine.mjs';

/** Commands run in the test's process. The hooks and agents' entries start the built program. */
class UpgradedMachine extends Machine {
  reviewgate(args, options) {
    return beginHere(this, args, options).done;
  }
}

/** A machine as a release left it, upgraded in place to today's build. */
export function thaw(scene, release = 'v1') {
  const box = new UpgradedMachine();
  const archive = readFileSync(join(PROJECT, 'test/release', release, `${scene}.txt`), 'utf8');
  const entries = unpack(box, archive, placeholders(box, PROJECT));
  const notesIn = (folder) =>
    entries
      .filter(({ path }) => path.startsWith(`notes/${folder}/`))
      .map((entry) => ({ ...entry, path: entry.path.slice(`notes/${folder}/`.length) }));
  return {
    box,
    /** What the release printed for `<command> --format json`, by command. */
    printed: Object.fromEntries(notesIn('printed').map(({ path, text }) => [path, JSON.parse(text)])),
    /** `setUpFiles()` before the release's `install`. */
    before: notesIn('before'),
  };
}
