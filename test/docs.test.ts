import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { runProgram } from '../src/cli/program.js';
import { APPROVE, BUG, raises } from './support/cart.mjs';
import { InProcessSandbox } from './support/in-process.mjs';
import { PROJECT } from './support/sandbox.mjs';

const manual = readdirSync(join(PROJECT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const read = (page) => readFileSync(join(PROJECT, page), 'utf8');
const prose = (page) => read(page).replace(/^```[\s\S]*?^```/gm, '');
const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const linksIn = (page) => captures(prose(page), /\]\(([^)\s]+)\)/g).filter((link) => !/^\w+:/.test(link));

/** As GitHub makes them from headings. */
const anchorsIn = (page) =>
  captures(prose(page), /^#+ (.+)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(PROJECT, target)) && (!anchor || anchorsIn(target).includes(anchor));
}

async function help(...command) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    await runProgram([...command, '--help'], {});
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

test('every relative link and anchor resolves, and the README lists every page', () => {
  const broken = ['README.md', ...manual].flatMap((page) =>
    linksIn(page)
      .filter((link) => !resolves(page, link))
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
  expect(linksIn('README.md')).toEqual(expect.arrayContaining(manual));
});

test('--help lists commands and review flags by task, with none left over', async () => {
  const under = (text, heading) =>
    captures(text.split(`\n${heading}\n`)[1].split('\n\n')[0], /^ {2}(?:-\w, )?([a-z-]+)/gm);
  const main = await help();
  expect(main).not.toContain('\nCommands:');
  expect(under(main, 'Get a review:')).toEqual(expect.arrayContaining(['run', 'audit']));
  for (const command of ['run', 'audit']) {
    const text = await help(command);
    expect(under(text, 'Fixing:')).toEqual(expect.arrayContaining(['--fix', '--max-cycles']));
    expect(under(text, 'The report:')).toEqual(['--format', '--output']);
    expect(under(text, 'Options:')).toEqual(['--help']);
  }
});

test('commands.md has every command and flag of --help, and no other flag', async () => {
  const commands = captures(await help(), /^ {2}([a-z]+)/gm);
  expect(commands).toContain('run');
  const flags = new Set();
  for (const command of [[], ...commands.filter((name) => name !== 'help').map((name) => [name])]) {
    for (const flag of captures(await help(...command), /^ {2}(?:-\w, )?(--[a-z-]+)/gm)) flags.add(flag);
  }

  const page = prose('docs/commands.md');
  expect(captures(page, /`([a-z]+)[ `]/g)).toEqual(expect.arrayContaining(commands));
  expect(new Set(captures(page, /[ `](--[a-z][a-z-]*)/g))).toEqual(flags);
});

test('the messages that the manual explains are in the source', () => {
  const source = ['src', 'hooks']
    .flatMap((folder) => readdirSync(join(PROJECT, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => /\.(ts|sh)$/.test(path))
    .map(read)
    .join('\n');
  const problems = captures(read('docs/problems.md'), /^### `(.+)`$/gm);
  const limits = captures(read('docs/limits.md').split('\n### ')[0], /^\| `([^`]+)` \|/gm);
  expect(Math.min(problems.length, limits.length)).toBeGreaterThan(5);
  const parts = [...problems, ...limits].flatMap((message) => message.split('…')).map((part) => part.trim());
  expect(parts.filter((part) => !source.includes(part))).toEqual([]);
});

test('the steps of getting-started print what it shows, and end in a commit of the fix', async () => {
  const blocks = [...read('docs/getting-started.md').matchAll(/^```(\w*)\n([\s\S]*?)^```/gm)];
  const box = new InProcessSandbox({ git: false });
  const finding = { ...BUG, file: 'cart.js', line: 3, confidence: 0.95 };
  const fixed = 'export const total = (prices) => prices.reduce((a, b) => a + b, 0);\n';
  const codex = box.model('codex', {
    review: [{ reply: { ...raises(finding).reply, notChecked: ['callers outside this repository'] } }, APPROVE],
    fix: [{ write: { 'cart.js': fixed }, reply: 'Done.' }],
  });

  const untimed = (text) => text.replace(/[\d.]+ s$/gm, '').replace(/ +/g, ' ');
  let printed = '';
  for (const [, language, text] of blocks) {
    const cwd = existsSync(box.path('shop')) ? 'shop' : '.';
    if (language === 'sh') printed = (await box.exec(['sh', '-ec', text], { cwd })).output;
    else if (!language) expect(untimed(printed)).toContain(untimed(text));
  }
  expect(printed).toContain('APPROVE · cached');
  expect(`${box.git('-C', 'shop', 'show', 'HEAD:cart.js')}\n`).toBe(fixed);
  expect(codex.calls().map(({ role }) => role)).toEqual(['review', 'fix', 'review']);
});
