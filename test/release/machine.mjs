// The machine that a scene is frozen on and opened on: a scripted model named `critic`, and stand-ins for managers.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT, Sandbox } from '../support/sandbox.mjs';
import { filesIn, readEntry } from './archive.mjs';

export const AS_AGENT = { env: { CLAUDECODE: '1' } };

/** Also fails on the line that the gate prints for a record that it cannot read. */
export function expectExit({ code, output }, wanted, text = '') {
  assert.equal(code, wanted, `exit ${code}, not ${wanted}:\n${output}`);
  assert.ok(output.includes(text), `no "${text}" in:\n${output}`);
  assert.doesNotMatch(output, /Passed over/);
}

/** A one-line file with a defect, and the finding about it. */
function defect(file, evidence, title, severity = 'P1') {
  const detail = `${title}, as this line shows.`;
  const finding = { file, line: 1, severity, category: 'correctness', title, detail, evidence, confidence: 0.9 };
  return {
    file,
    title,
    text: `${evidence}\n`,
    files: { [file]: `${evidence}\n` },
    review: { reply: { summary: 'Found something.', findings: [finding], checked: ['the change'] } },
  };
}

export const CART = defect('src/cart.js', 'export const total = (all) => all.reduce(add);', 'An empty cart throws');
export const SHARE = defect('src/share.js', 'export const share = (sum, n) => sum / n;', 'Zero guests divide by zero');
export const FIRST = defect('src/first.js', 'export const first = (all) => all[0].name;', 'No item means no name');
export const TAX = defect('src/tax.js', 'export const rate = 19;', 'The rate is hard-coded', 'P2');
export const PLAN = defect('plan.md', 'Drop the old table, then copy its rows.', 'The rows are gone before the copy');
export const FIXED_CART = 'export const total = (all) => all.reduce(add, 0);\n';
export const APPROVE = {
  reply: { verdict: 'APPROVE', summary: 'Fine.', findings: [], checked: ['the change'], resolved: ['$OPEN_IDS'] },
};

/** The model is called by name, since its command is part of the digests that the release stores. */
export class Machine extends Sandbox {
  #script = join(this.base, 'models/critic.json');

  constructor() {
    super({ git: false });
    symlinkSync(join(PROJECT, 'test/support/scripted-model.mjs'), join(this.base, 'models/model.mjs'));
    const critic = `#!/bin/sh\nexec node "${this.base}/models/model.mjs" "${this.#script}"\n`;
    this.write({ [join(this.bin, 'critic')]: critic }, 0o755);
    for (const name of ['lefthook', 'pre-commit']) {
      symlinkSync(join(PROJECT, 'test/release/stand-in-manager.mjs'), join(this.bin, name));
    }
    this.script({});
  }

  /** Gives the model a new script (see scripted-model.mjs), and forgets its calls. With `{}`, any call fails. */
  script(steps) {
    this.write({ [this.#script]: JSON.stringify(steps), [`${this.#script}.calls`]: '' });
  }

  modelCalls() {
    return this.read(`${this.#script}.calls`).split('\n').length - 1;
  }

  /** Pushes to an `origin` that starts empty. */
  push(branch = 'main') {
    if (this.git('remote') === '') {
      this.git('init', '-q', '--bare', '--template=', '../origin.git');
      this.git('remote', 'add', 'origin', '../origin.git');
    }
    return this.exec(['git', 'push', 'origin', branch]);
  }

  /** Every file that `install` could add or edit: all but the source code, git's data and the gate's state. */
  setUpFiles() {
    const isSetUp = (path) => !/^repo\/(src\/|\.git\/(?!hooks))/.test(path);
    return filesIn(this)
      .filter(isSetUp)
      .map((path) => readEntry(this, path));
  }
}
