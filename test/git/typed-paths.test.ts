import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pathInside } from '../../src/core/paths.js';
import { askOpinions } from '../../src/workflows/ask.js';
import { APPROVE } from '../support/cart.mjs';
import { fakeToken } from '../support/review.mjs';
import { seeded } from '../support/sandbox.mjs';
import { read } from './reading.js';

const CAFE = 'café.ts'.normalize('NFC');

/** With `link` leading to the folder around the repository, as /tmp does on macOS. */
function linked(files, ...settings) {
  const box = seeded(files);
  const link = join(box.home, 'link');
  symlinkSync(box.base, link);
  for (const key of ['core.ignoreCase', 'core.precomposeUnicode']) box.git('config', key, `${settings.includes(key)}`);
  return { box, through: (path) => join(link, 'repo', path) };
}

const named = async (box, ...paths) => {
  const { kind, names } = await read(box, { kind: 'default' }, { paths });
  return [kind, ...names];
};

test('an absolute path may lead through a link, to a file that is gone too', async () => {
  const { box, through } = linked({ 'src/gone.ts': 'a\n' });
  box.git('rm', '-q', 'src/gone.ts');
  box.stage({ 'lib/b.ts': 'b\n' });
  symlinkSync(box.path('lib'), join(box.home, 'lib'));
  expect(await named(box, through('src/gone.ts'))).toEqual(['staged', 'src/gone.ts']);
  expect(await named(box, join(box.home, 'lib/b.ts'))).toEqual(['staged', 'lib/b.ts']);
  expect(await named(box, through(''), `:!${through('src')}`)).toEqual(['staged', 'lib/b.ts']);
  await expect(named(box, through('../home'))).rejects.toThrow('outside the repository');
  symlinkSync('lib', box.path('own-link'));
  expect(pathInside(box.dir, through('own-link'))).toBe('own-link');
});

test('a decomposed name matches where git precomposes', async () => {
  for (const isOn of [true, false]) {
    const { box } = linked({ 'a.ts': 'a\n' }, isOn && 'core.precomposeUnicode');
    box.stage({ [CAFE]: 'b\n', 'b.ts': 'b\n' });
    const found = await named(box, CAFE.normalize('NFD')).catch((error) => error.message);
    expect(found).toEqual(isOn ? ['staged', CAFE] : expect.stringContaining('matches no file'));
  }
});

test('another case matches where git ignores case, and an exact name means that file', async () => {
  const { box } = linked({ 'a.ts': 'a\n' });
  box.stage({ 'Src/One.ts': '1\n', 'src/two.ts': '2\n', 'README.md': 'R\n', 'readme.md': 'r\n' });
  box.write({ 'New.ts': 'new\n' });
  await expect(named(box, 'src/one.ts')).rejects.toThrow('matches no file');
  box.git('config', 'core.ignoreCase', 'true');
  expect(await named(box, 'src/one.ts')).toEqual(['staged', 'Src/One.ts']);
  expect(await named(box, 'src')).toEqual(['staged', 'Src/One.ts', 'src/two.ts']);
  expect(await named(box, 'SRC/*.TS', ':!SRC/TWO.ts')).toEqual(['staged', 'Src/One.ts']);
  expect(await named(box, 'readme.md')).toEqual(['staged', 'readme.md']);
  expect(await named(box, 'new.ts')).toEqual(['uncommitted', 'New.ts']);
});

test('an audit takes a file that is named in any of these ways, though it is not source code', async () => {
  const { box, through } = linked({ 'Notes.txt': 'some notes\n' }, 'core.ignoreCase');
  box.model('critic', { review: [APPROVE] });
  const { report } = await box.json(['audit', '--yes', through('notes.txt')]);
  expect(report.files).toMatchObject([{ path: 'Notes.txt', status: 'reviewed' }]);
});

test('a document or attachment is masked in the checkout, however it is named', async () => {
  const token = fakeToken('typed');
  const { box, through } = linked({ 'doc/Plan.md': `Use ${token} here.\n` }, 'core.ignoreCase');
  box.write({ 'doc/plan.md': box.read('doc/Plan.md') });
  const read = ['doc/Plan.md'];
  const model = box.model('critic', { review: [{ ...APPROVE, read }], ask: [{ reply: 'Fine.', read }] });
  const { report } = await box.json(['run', '--doc', through('doc/plan.md')]);
  expect(report.target.label).toBe('doc/Plan.md');
  await box.reviewgate(['ask', 'Well?', '--file', through('doc/plan.md')]);
  // As the MCP tool asks: the models get the name alone.
  const host = { cwd: box.dir, env: box.env, signal: new AbortController().signal, onProgress() {} };
  const attachments = [{ name: 'Plan.md', file: 'doc/Plan.md', text: box.read('doc/Plan.md') }];
  await askOpinions(host, { question: 'Well?', attachments });
  const masked = { 'doc/Plan.md': expect.stringMatching(/^Use \[MASKED.*\] here/) };
  expect(model.calls().map(({ files }) => files)).toEqual([masked, masked, masked]);
});
