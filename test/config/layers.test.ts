import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { isConfigFile } from '../../src/config/files.js';
import { boxWith, load, rc, refusal } from './support.js';

it('ranks defaults, the user, the repository, variables and flags, and says where each value is from', async () => {
  const box = boxWith(rc({ blockOn: 'P2', author: 'gemini', fix: { mode: 'off' }, models: { codex: { model: 'a' } } }));
  box.configure({ blockOn: 'P0', fix: { fixer: 'claude' }, models: { codex: { effort: 'high' } } });
  const env = { REVIEWGATE_AUTHOR: 'human', REVIEWGATE_REVIEWER: 'gemini, claude' };
  const { config, origins } = await load(box, { env, overrides: { panel: 1, author: undefined } });
  expect(config).toMatchObject({
    blockOn: 'P2',
    author: 'human',
    reviewers: ['gemini', 'claude'],
    panel: 1,
    fix: { mode: 'off', fixer: 'claude', verify: [] },
    models: { codex: { model: 'a', effort: 'high' } },
  });
  expect(origins).toMatchObject({
    failOn: 'default',
    'fix.fixer': join(box.home, '.config/reviewgate/config.json'),
    blockOn: '.reviewgaterc',
    author: 'REVIEWGATE_AUTHOR',
    reviewers: 'REVIEWGATE_REVIEWER',
    panel: 'command line',
  });
  expect((await load(box, { env })).config.panel).toBe(2);
});

it('checks variables and flags too', async () => {
  const box = boxWith({});
  expect(await refusal(load(box, { env: { REVIEWGATE_REVIEWER: 'cluade' } }))).toMatch(
    /^REVIEWGATE_REVIEWER: .*claude/,
  );
  expect(await refusal(load(box, { overrides: { maxCycles: 0 } }))).toMatch(/^command line: maxCycles must be/);
});

it("reads the user's YAML under XDG_CONFIG_HOME, with a rule file beside it", async () => {
  const box = boxWith({
    '../xdg/reviewgate/config.yaml': 'checks: [make]\nrules:\n  - file: mine.md\n',
    '../xdg/reviewgate/mine.md': 'No globals.',
  });
  const { config, ownFiles } = await load(box, { env: { XDG_CONFIG_HOME: join(box.base, 'xdg') } });
  expect(config).toMatchObject({ checks: ['make'], rules: [{ paths: [], file: 'mine.md', text: 'No globals.' }] });
  expect(ownFiles).toEqual([]);
});

it("trusts a named file, in place of the repository's", async () => {
  const named = { checks: ['make'], rules: [{ file: 'docs/rules.md' }] };
  const box = boxWith({
    '.reviewgaterc': '{ broken',
    'ci/gate.json': JSON.stringify(named),
    'docs/rules.md': 'Be exact.',
  });
  for (const request of [{ file: 'ci/gate.json' }, { env: { REVIEWGATE_CONFIG: box.path('ci/gate.json') } }]) {
    expect(await load(box, request)).toMatchObject({
      config: { checks: ['make'], rules: [{ text: 'Be exact.' }] },
      ownFiles: ['docs/rules.md', 'ci/gate.json'],
      notices: [],
    });
  }
  expect(await refusal(load(box, { file: 'gone.json' }))).toContain('gone.json does not exist');
});

it.each([
  [{ type: 'command' }, 'models.mine has no "command"'],
  [{ type: 'openai', model: 'a' }, 'models.mine has no "baseUrl"'],
])("refuses the user's half-defined model %j", async (mine, words) => {
  const box = boxWith({});
  box.configure({ models: { mine } });
  expect(await refusal(load(box))).toContain(`config.json: ${words}`);
});

it('reads rule and lens files into their text, and lists them as its own', async () => {
  const box = boxWith({
    ...rc({ rules: [{ text: 'First.', file: './docs\\rule.md' }], lenses: { sql: { file: 'docs/sql.md' } } }),
    'docs/rule.md': Buffer.from('\uFEFFSecond.\r\n', 'utf16le'),
    'docs/sql.md': 'Look for table scans.',
    '.reviewgaterc.yml': 'panel: 2',
  });
  expect(await load(box)).toMatchObject({
    config: {
      panel: 1,
      rules: [{ text: 'First.\n\nSecond.\n' }],
      lenses: { sql: { text: 'Look for table scans.', paths: [] } },
    },
    ownFiles: ['.reviewgaterc', 'docs/rule.md', 'docs/sql.md'],
    notices: ['Ignored the settings in .reviewgaterc.yml, because .reviewgaterc comes first.'],
  });
  expect(['.reviewgaterc.yml', 'a/.reviewgaterc', '.reviewgaterc.example'].map(isConfigFile)).toEqual([
    true,
    false,
    false,
  ]);
});

it("knows a named file for the repository's own when a link leads to it", async () => {
  const box = boxWith({ 'ci/gate.json': '{}' });
  const link = join(box.base, 'link');
  symlinkSync(box.dir, link, 'junction');
  expect((await load(box, { file: join(link, 'ci/gate.json') })).ownFiles).toEqual(['ci/gate.json']);
});
