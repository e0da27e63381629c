import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE, FIXED } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const KEY = ['ghp', 'Zx81kQ2mV7pL0aT4cR9wY6uN3bH5dJ8fG1sE'].join('_');
const EDIT = `
  const fs = require('node:fs');
  const [file, encoding] = process.argv.slice(1);
  fs.writeFileSync(file, fs.readFileSync(file, encoding).replace('a + b)', 'a + b, 0)'), encoding);`;

test.each(['utf8', 'latin1', 'utf16le'])(
  'a fix to a %s file keeps the secret that the fixer never saw',
  async (encoding) => {
    const saved = (text) =>
      Buffer.from(`${encoding === 'utf16le' ? '\uFEFF' : ''}${text}// café\nconst token = '${KEY}';\n`, encoding);
    const box = new InProcessSandbox();
    box.seed({ [FILE]: saved(BEFORE) });
    const fix = { sh: `! tr -d '\\0' < ${FILE} | grep -q ghp_ && node -e "${EDIT}" ${FILE} ${encoding}` };
    box.model('critic', { review: [BLOCK, APPROVE], fix: [fix] });
    box.stage({ [FILE]: saved(BUGGY) });
    const { code, output } = await box.reviewgate(['run', '--fix']);
    expect(code, output).toBe(0);
    expect(readFileSync(box.path(FILE))).toEqual(saved(FIXED));
  },
);
