// A lane proves nothing unless its condition reaches the programs that a hook starts.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { laneSandbox } from './machine.mjs';

const facts = process.env.REVIEWGATE_TEST_FACTS;

const LOOK = `
const { existsSync } = require('node:fs');
const folders = [process.cwd(), process.env.HOME, require('node:os').tmpdir()];
const inCapitals = (folder) => folder.replace(/\\w+$/, (name) => name.toUpperCase());
console.log(JSON.stringify({
  node: process.versions.node,
  git: /[\\d.]+/.exec(require('node:child_process').execSync('git version'))[0],
  hasProc: existsSync('/proc/self'),
  hasReftable: existsSync('.git/reftable'),
  foldsCase: folders.map(inCapitals).every(existsSync),
}));`;

test.runIf(facts)(`a hook finds ${facts ?? "the lane's condition"}`, async () => {
  const box = laneSandbox();
  box.write({ [join(box.home, 'look.cjs')]: LOOK });
  box.write({ '.git/hooks/pre-commit': '#!/bin/sh\nexec node "$HOME/look.cjs"\n' }, 0o755);
  const { stderr } = await box.commit(['--allow-empty']);
  expect(JSON.parse(stderr)).toMatchObject(JSON.parse(facts));
});
