import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Records } from '../../src/store/records.js';
import { APPROVE, BLOCK, BUGGY, FILE, FIX } from '../support/cart.mjs';
import { cartWithBug, InProcessSandbox } from '../support/in-process.mjs';
import { randomFrom } from './random.mjs';

/** Each takes a record's text, with one character for each byte. */
const DAMAGE = {
  emptied: () => '',
  zeroed: (text) => '\0'.repeat(text.length),
  'cut short': (text, random) => text.slice(0, random.below(text.length)),
  'written twice': (text) => text + text,
  'a bit flipped': (text, random) => {
    const at = random.below(text.length);
    return text.slice(0, at) + String.fromCharCode(text.charCodeAt(at) ^ (1 << random.below(8))) + text.slice(at + 1);
  },
  'a piece missing': (text, random) => {
    const at = random.below(text.length);
    return text.slice(0, at) + text.slice(at + 1 + random.below(200));
  },
  'other JSON': (_text, random) => random.pick(['null', '[]', '{}', '0', '{"data":null}', '{"formatVersion":99}']),
  'made milder': (text) => text.replaceAll('"P1"', '"P4"').replaceAll('BLOCK', 'APPROVE'),
};

const filesIn = (dir) =>
  readdirSync(dir, { recursive: true })
    .map((name) => join(dir, name))
    .filter((path) => statSync(path).isFile())
    .sort();

function damage(path, random) {
  writeFileSync(path, random.pick(Object.values(DAMAGE))(readFileSync(path, 'latin1'), random), 'latin1');
}

function replace(path, make) {
  rmSync(path, { recursive: true, force: true });
  make(path);
}

const withFile = (path) => writeFileSync(path, 'junk');

test('a damaged record reads as it was written, or is reported and left out', () => {
  const { dir } = new InProcessSandbox({ git: false });
  const random = randomFrom('records');
  const reported = [];
  const records = new Records(dir, (message) => reported.push(message));
  for (let round = 0; round < 500; round++) {
    records.put('key', BLOCK.reply);
    damage(join(dir, 'key.json'), random);
    const read = records.get('key');
    expect([read, reported.splice(0).length]).toEqual(read === null ? [null, 1] : [BLOCK.reply, 0]);
  }
});

test('with stored records damaged at random, a blocked change stays blocked and no command crashes', async () => {
  const script = { review: [BLOCK, { ...APPROVE, when: 'a + b, 0' }], fix: [FIX] };
  const { box } = await cartWithBug(script);
  await box.reviewgate(['run', '--fix']);
  await box.reviewgate(['undo']);
  const { report } = await box.json(['run']);
  await box.reviewgate(['defer', report.findings[0].id]);
  await box.reviewgate(['hook', 'pre-commit'], { env: { REVIEWGATE: '0' } });
  const saved = join(box.base, 'saved');
  cpSync(box.dir, saved, { recursive: true });

  const random = randomFrom('state');
  const readers = ['show', 'log', 'stats', 'backlog', 'apply', 'undo', 'doctor'];
  for (const reader of readers) {
    replace(box.dir, (path) => cpSync(saved, path, { recursive: true }));
    const records = filesIn(box.path('.git/reviewgate')).filter((path) => /\.(json|log)$/.test(path));
    expect(records.length).toBeGreaterThan(8);
    for (const path of records) if (random.below(4) > 0) damage(path, random);

    const other = await box.reviewgate([reader]);
    expect(other.output, reader).not.toMatch(/internal error|\n +at /);
    box.stage({ [FILE]: BUGGY });
    const { code, output } = await box.commit();
    expect([code, output], reader).toEqual([1, expect.stringMatching(/BLOCK · 1 blocking/)]);
  }
});

test('a file, folder or link in the wrong place in the state changes no verdict', async () => {
  const { box } = await cartWithBug({ review: [BLOCK] }, { challenge: false });
  await box.commit();
  const state = box.path('.git/reviewgate');
  const [review] = filesIn(join(state, 'cache/reviews'));
  const lock = join(state, 'locks', `review-${/(\w+)\.json$/.exec(review)[1]}`);
  const holder = (name) => (path) => box.write({ [join(path, name)]: '' });
  const cases = [
    [review, mkdirSync],
    [review, (path) => symlinkSync(path, path)],
    [lock, withFile],
    [lock, holder('junk')],
    // A live process, but not the one that took the lock.
    [lock, holder(`${process.pid}-1-00000000`)],
    [lock, (path) => symlinkSync('nowhere', path)],
    ...['locks', 'cache/unfinished', 'cache', 'runs', 'dismissals', 'applying'].map((name) => [
      join(state, name),
      withFile,
    ]),
    [join(state, 'applying'), (path) => box.write({ [join(path, 'pending')]: 'junk', [join(path, 'lock')]: 'junk' })],
  ];
  for (const [path, make] of cases) {
    replace(join(state, 'cache'), (cache) => mkdirSync(join(cache, 'reviews'), { recursive: true }));
    replace(path, make);
    const { code, output } = await box.commit();
    expect([code, output], path).toEqual([1, expect.stringMatching(/BLOCK · 1 blocking/)]);
    rmSync(path, { recursive: true, force: true });
  }
});

test('whatever became of the scratch checkout, the reviewer reads what is being committed', async () => {
  const { box, critic } = await cartWithBug({ review: [{ ...BLOCK, read: [FILE, 'stray'] }] }, { challenge: false });
  await box.commit();
  const cases = {
    'an edit of the same size': (dir) => box.write({ [join(dir, FILE)]: BUGGY.replace('a + b', 'a - b') }),
    'a stray file': (dir) => withFile(join(dir, 'stray')),
    'a file for a folder': (dir) => replace(join(dir, 'src'), withFile),
    'a link to the work tree': (dir) => replace(dir, (path) => symlinkSync(box.dir, path)),
    'its repository': (dir) => replace(join(dir, '.git'), withFile),
    'its index': (dir) => withFile(join(dir, '../index')),
    "its index's lock": (dir) => withFile(join(dir, '../index.lock')),
    'its slot': (dir) => replace(join(dir, '..'), withFile),
    'its pool': (dir) => replace(join(dir, '../..'), withFile),
    'every pool': (dir) => replace(join(dir, '../../..'), withFile),
    'the folder of temporary files': (dir) => replace(join(dir, '../../../../tmp'), withFile),
    'the whole cache': (dir) => replace(join(dir, '../../../..'), withFile),
  };
  box.write({ 'mine.txt': 'untracked' });
  for (const [name, spoil] of Object.entries(cases)) {
    spoil(critic.calls().at(-1).cwd);
    const { code, output } = await box.reviewgate(['run', '--no-cache']);
    expect([code, output], name).toEqual([1, expect.stringMatching(/BLOCK · 1 blocking/)]);
    expect(critic.calls().at(-1).files, name).toEqual({ [FILE]: BUGGY, stray: null });
  }
  expect(box.git('status', '--short')).toBe(`M  ${FILE}\n?? mine.txt`);
});
