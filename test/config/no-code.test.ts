import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT } from '../support/sandbox.mjs';
import { boxWith, load } from './support.js';

test('the scripts that cosmiconfig would search for are not run', async () => {
  const scripts = ['.reviewgaterc.cjs', 'reviewgate.config.cjs', '.config/reviewgaterc.cjs', '.config/config.cjs'];
  const script = "require('node:fs').writeFileSync(__filename + '.ran', ''); module.exports = { blockOn: 'P3' };";
  const box = boxWith(Object.fromEntries(scripts.map((name) => [name, script])));
  expect((await load(box)).config.blockOn).toBe('P1');
  expect(scripts.filter((name) => existsSync(box.path(`${name}.ran`)))).toEqual([]);
});

test('only the loaders of cosmiconfig are imported, never its explorer', () => {
  const imports = readdirSync(join(PROJECT, 'src'), { recursive: true })
    .filter((path) => path.endsWith('.ts'))
    .flatMap((path) => readFileSync(join(PROJECT, 'src', path), 'utf8').match(/^.*'cosmiconfig\b.*$/gm) ?? []);
  expect(imports).toEqual([expect.stringContaining('const { defaultLoaders } =')]);
});
