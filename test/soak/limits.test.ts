import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const MB = 1024 * 1024;

/** Launches the built program. Running out of heap aborts Node with another exit code than any expected here. */
const capped = (box, argv) => box.start(argv, { env: { NODE_OPTIONS: '--max-old-space-size=128' } }).done;

async function cappedRun(box) {
  const { code, stdout } = await capped(box, ['reviewgate', 'run', '--format', 'json']);
  return { code, report: JSON.parse(stdout) };
}

const lines = (bytes, line = 'let a = 1;\n') => line.repeat(Math.ceil(bytes / line.length));

/** Stages `count` files without writing them to the work tree. They take `texts` in turn. */
async function stageMany(box, count, texts) {
  const blobs = [];
  for (const input of texts) blobs.push((await box.exec(['git', 'hash-object', '-w', '--stdin'], { input })).stdout);
  const entry = (_, at) => `100644 ${blobs[at % blobs.length].trim()}\tpart${at % 100}/big${at}.js\n`;
  const input = Array.from({ length: count }, entry).sort().join('');
  await box.exec(['git', 'update-index', '--index-info'], { input });
}

function stageLargeFiles(box, count) {
  const texts = Array.from({ length: count }, (_, at) => `// ${at}\n${lines(4 * MB)}`);
  return stageMany(box, count, texts);
}

/** Takes no disk space. */
function hollowFile(box, name, bytes) {
  box.write({ [name]: '' });
  truncateSync(box.path(name), bytes);
}

const COMMIT = ['git', 'commit', '-m', 'change'];
const DOCUMENT = ['reviewgate', 'run', '--doc', 'plan.md'];

// A hook's failure reaches the user as git's exit code 1.
test.each([
  ['a source file', (box) => box.stage({ 'big.js': lines(6 * MB) }), COMMIT, 1, /big\.js The file is too large/],
  ['a diff', (box) => box.stage({ 'big.js': lines(4 * MB) }), COMMIT, 1, /limits\.maxPackets.*big\.js/s],
  ['a diff of very short lines', (box) => box.stage({ 'big.js': lines(4 * MB, '1\n') }), COMMIT, 1, /big\.js/],
  ['a diff in several files', (box) => stageLargeFiles(box, 4), COMMIT, 1, /big\d\.js/],
  ['the lines of the diff', (box) => stageLargeFiles(box, 9), COMMIT, 1, /more than 300000 lines.*limits\.maxPackets/s],
  [
    'the number of files',
    (box) => stageMany(box, 100_000, ['let a = 1;\n']),
    COMMIT,
    1,
    /has 100001 files, and at most 20000/,
  ],
  [
    'untracked files',
    (box) => hollowFile(box, 'disk.img', 4000 * MB),
    ['reviewgate', 'run', '--uncommitted'],
    3,
    /untracked files hold more than 256 MB.*disk\.img/s,
  ],
  [
    'a config file',
    (box) => hollowFile(box, '.reviewgaterc', 4000 * MB),
    ['reviewgate', 'run'],
    2,
    /larger than 1 MiB/,
  ],
  [
    'a committed config file',
    (box) => {
      box.seed({ '.reviewgaterc': lines(6 * MB, '# note\n') });
      box.stage({ 'more.js': 'let a = 1;\n' });
    },
    COMMIT,
    1,
    /larger than 1 MiB/,
  ],
  ['a config that never ends', () => {}, ['reviewgate', 'run', '--config', '/dev/zero'], 2, /larger than 1 MiB/],
  ['a document file', (box) => hollowFile(box, 'plan.md', 4000 * MB), DOCUMENT, 2, /plan\.md is over 16 MB/],
  ['a document', (box) => box.write({ 'plan.md': lines(15 * MB, 'A step.\n') }), DOCUMENT, 3, /limits\.maxPackets/s],
  ['a document that never ends', () => {}, ['sh', '-c', 'yes | reviewgate run --doc -'], 2, /over 16 MB/],
  ['a document file that never ends', () => {}, ['reviewgate', 'run', '--doc', '/dev/zero'], 2, /over 16 MB/],
])(
  'past the limit on %s, the gate refuses in little memory and calls no model',
  async (_name, make, argv, code, why) => {
    const { box, critic } = await cartWithBug({ review: [APPROVE] });
    await make(box);
    const result = await capped(box, argv);
    expect(result.output.replace(/\s+/g, ' ')).toMatch(why);
    expect(result.output.length).toBeLessThan(4000);
    expect([result.code, critic.calls()]).toEqual([code, []]);
  },
);

test('ignoring the files that a refusal names lets the rest be reviewed, unless they steer the gate', async () => {
  const { box, critic } = await cartWithBug({ review: [APPROVE] }, { ignore: ['data/**'] });
  box.stage({ 'data/table.txt': lines(2 * MB, '1\n') });
  const { code, report } = await cappedRun(box);
  expect([code, critic.calls().length]).toEqual([0, 1]);
  expect(report.files.map(({ reason }) => reason)).toEqual(['ignored by config', null]);

  box.stage({ 'data/AGENTS.md': lines(2 * MB, 'x\n') });
  expect(await box.reviewgate(['run'])).toMatchObject({ code: 3, output: expect.stringContaining('data/AGENTS.md') });
});

test.each([
  ['stdout', 'yes'],
  ['stderr', 'yes >&2'],
  ['stdout after an approval', `echo '${JSON.stringify(APPROVE.reply)}'; yes`],
  ['stdout, deaf to SIGTERM', "trap '' TERM PIPE; yes"],
])('a reviewer that prints without end on %s is stopped, and passes nothing', async (_name, script) => {
  const { box } = await cartWithBug({});
  box.model('critic', {}, { command: ['sh', '-c', script] });
  const { code, report } = await cappedRun(box);
  expect([code, report.verdict, report.complete]).toEqual([3, null, false]);
  expect(report.reviewers[0].error).toMatchObject({ code: 'BAD_OUTPUT', message: expect.stringContaining('16 M') });
});
