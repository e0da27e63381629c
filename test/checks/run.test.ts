import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/core/encoding.js';
import { UsageError } from '../../src/core/errors.js';
import { PROJECT } from '../support/sandbox.mjs';
import { check, diffOf, findingsIn, githubToken } from './support.js';

const [START, MIDDLE, END] = [`${'<'.repeat(7)} HEAD`, '='.repeat(7), `${'>'.repeat(7)} topic`];
const CONFLICT = `${START}\nours\n${MIDDLE}\ntheirs\n${END}\n`;

describe('conflict markers', () => {
  test('each conflict is one finding with its own id', async () => {
    const findings = await findingsIn('a.js', CONFLICT.repeat(3));
    expect(findings.map(({ line, endLine }) => `${line}-${endLine}`)).toEqual(['1-5', '6-10', '11-15']);
    expect(new Set(findings.map(({ id }) => id)).size).toBe(3);
  });

  test('a leftover marker blocks, in Markdown too', async () => {
    expect(await findingsIn('a.js', `code\n${END}\n`)).toMatchObject([{ line: 2, blocking: true }]);
    expect(await findingsIn('README.md', CONFLICT)).toHaveLength(1);
  });

  test('an underline, an example in a guide and a marker that was there before are not findings', async () => {
    expect(await findingsIn('README.md', `Install\n${MIDDLE}\n\n\`\`\`\n${CONFLICT}\`\`\`\n`)).toEqual([]);
    expect((await check([diffOf('a.js', `${CONFLICT}more\n`, CONFLICT)])).findings).toEqual([]);
  });
});

describe('files', () => {
  test.each(['.env', 'api/.env.local', '.env.production', 'keys/id_rsa', 'cert.p12', 'a/.DS_Store', '.a.js.swp'])(
    'adding %s blocks',
    async (path) => {
      expect(await findingsIn(path, 'PASSWORD=tulip')).toContainEqual(
        expect.objectContaining({ file: path, line: null, blocking: true }),
      );
    },
  );

  test.each(['.env.example', '.env.local.sample', '.envrc', 'src/env.ts', 'id_rsa.pub', 'docs/node_modules.md'])(
    'adding %s does not',
    async (path) => expect(await findingsIn(path, 'A=1')).toEqual([]),
  );

  test('a folder of dependencies is one finding', async () => {
    const { findings } = await check(['a', 'b'].map((name) => diffOf(`web/node_modules/${name}/index.js`, '')));
    expect(findings).toHaveLength(1);
    expect(findings[0].suggestion).toContain('git rm -r --cached -- web/node_modules ');
  });

  test('a tracked file may change; a secret may not be renamed to .env', async () => {
    expect((await check([diffOf('.env', 'A=2', 'A=1')])).findings).toEqual([]);
    const renamed = diffOf('.env', 'PASSWORD=tulip', 'PASSWORD=tulip', { status: 'renamed', oldPath: '.env.example' });
    expect((await check([renamed])).findings).toHaveLength(1);
  });

  test('an oversized file blocks, unless it is ignored or only moved', async () => {
    const big = diffOf('video.mp4', '', null, { content: 'too-large', size: 5_000_001, oldSize: 0 });
    expect((await check([big])).findings).toMatchObject([{ reviewers: ['oversized-files'] }]);
    expect((await check([big], { ignore: ['*.mp4'] })).findings).toEqual([]);
    expect((await check([{ ...big, status: 'renamed', oldBlob: 'b', oldSize: big.size }])).findings).toEqual([]);
  });

  test.each([
    ['shrinks', 7e6, 0],
    ['was too large already', 5_000_001, 0],
    ['crosses the limit', 5e6, 1],
  ])('a large file that %s', async (_name, oldSize, count) => {
    const big = diffOf('data.bin', '', '', { content: 'too-large', size: 6e6, oldSize });
    expect((await check([big])).findings).toHaveLength(count);
  });

  test('`ignore` does not excuse secrets', async () => {
    expect(await findingsIn('.env', `A=${githubToken()}`, { ignore: ['**'] })).toHaveLength(2);
  });
});

describe('forbid rules', () => {
  const rule = { paths: ['src'], forbid: 'console\\.log', message: 'Use the logger', severity: 'P2' };

  test('match added lines under their paths', async () => {
    const diffs = [
      diffOf('src/a.js', 'console.log(1)\nconsole.log(2)\n', 'console.log(1)\n'),
      diffOf('b.js', 'console.log(3)'),
    ];
    expect((await check(diffs, { rules: [rule] })).findings).toMatchObject([
      { file: 'src/a.js', line: 2, title: 'Use the logger', severity: 'P2', blocking: false },
    ]);
  });

  test('do not match their own definition', async () => {
    expect(await findingsIn('.reviewgaterc', 'forbid: alert', { rules: [{ paths: [], forbid: 'alert' }] })).toEqual([]);
  });

  test('quote no secret', async () => {
    const findings = await findingsIn('src/a.js', `console.log("${githubToken()}")`, { rules: [rule] });
    expect(findings).toHaveLength(2);
    expect(JSON.stringify(findings)).not.toContain('ghp_');
  });

  test.each([
    ['(a+)+$', /rules\[0\]\.forbid .* did not finish .* a\.js:2/],
    ['(', /rules\[0\]\.forbid is not a regular expression/],
  ])('%s is refused by name', async (forbid, message) => {
    const error = await findingsIn('a.js', `b\n${'a'.repeat(60)}!`, { rules: [{ paths: [], forbid }] }).catch((e) => e);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toMatch(message);
  });
});

test("this project's own source passes", async () => {
  const diffs = ['src', 'test', 'bench', 'scripts']
    .flatMap((folder) => readdirSync(join(PROJECT, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => relative(PROJECT, join(entry.parentPath ?? entry.path, entry.name)))
    .filter((path) => !path.includes('node_modules'))
    .map((path) => diffOf(path, decodeText(readFileSync(join(PROJECT, path))) ?? ''));
  expect(diffs.length).toBeGreaterThan(30);
  expect((await check(diffs)).findings.map(({ file, line, title }) => `${file}:${line} ${title}`)).toEqual([]);
});
