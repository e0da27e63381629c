import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { runProgram } from '../src/cli/program.js';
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
