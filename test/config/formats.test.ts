import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { boxWith, load, rc, refusal } from './support.js';

const JSON_TEXT = '{\n  "blockOn": "P2",\n  "fix": { "mode": "off" },\n  "language": "français"\n}\n';
const YAML_TEXT = '# policy\nblockOn: P2\nfix:\n  mode: off\nlanguage: français\nrules:\n';
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
const loadFiles = (files) => load(boxWith(files, { git: false }));

describe('a config as people save it', () => {
  it.each([
    ['plain JSON', '.reviewgaterc', JSON_TEXT],
    ['a BOM and CRLF', '.reviewgaterc.json', `\uFEFF${JSON_TEXT.replaceAll('\n', '\r\n')}`],
    ['UTF-16 LE', '.reviewgaterc.json', utf16(JSON_TEXT)],
    ['UTF-16 BE', '.reviewgaterc.yaml', utf16(YAML_TEXT).swap16()],
    ['comments and trailing commas', '.reviewgaterc', `// a\n${JSON_TEXT.replace('"\n}', '", /* b */\n}')}`],
    ['another case', '.reviewgaterc', JSON_TEXT.replace('P2', 'p2').replace('off', 'OFF')],
    ['YAML', '.reviewgaterc', YAML_TEXT],
    ['YAML with CRLF', '.reviewgaterc.yml', YAML_TEXT.replaceAll('\n', '\r\n')],
    ['YAML in braces', '.reviewgaterc', "{ blockOn: P2, fix: { mode: 'off' }, language: français }"],
    ['a $schema', '.reviewgaterc', JSON_TEXT.replace('{', '{ "$schema": "./schema.json",')],
    ['package.json', 'package.json', `\uFEFF{ "name": "app", "reviewgate": ${JSON_TEXT} }`],
  ])('%s', async (_, name, content) => {
    const { config, notices } = await loadFiles({ [name]: content });
    const fix = { ...DEFAULT_CONFIG.fix, mode: 'off' };
    expect(config).toEqual({ ...DEFAULT_CONFIG, blockOn: 'P2', fix, language: 'français' });
    expect(notices).toEqual([]);
  });

  it.each([
    {},
    { '.reviewgaterc': '' },
    { '.reviewgaterc': '// nothing yet\n' },
    { '.reviewgaterc.yaml': '# nothing yet\n' },
    { 'package.json': '{\n<<<<<<< HEAD\n"devDependencies": { "reviewgate": "1.0.0" }' },
  ])('%j leaves the defaults', async (files) => {
    expect(await loadFiles(files)).toMatchObject({ config: DEFAULT_CONFIG, notices: [], ownFiles: expect.any(Array) });
  });

  it('in a code page is decoded, with a warning where the page is a guess', async () => {
    const { config, notices } = await loadFiles({
      '.reviewgaterc': Buffer.from('{ "language": "français", "rules": [{ "file": "rule.md" }] }', 'latin1'),
      'rule.md': Buffer.from('Café', 'latin1'),
    });
    expect(config).toMatchObject({ language: 'français', rules: [{ text: 'Café' }] });
    expect(notices).toEqual([
      expect.stringMatching(/^\.reviewgaterc is not UTF-8/),
      expect.stringContaining('"rule.md" is not UTF-8'),
    ]);
  });

  it('is data only', async () => {
    const script = "require('node:fs').writeFileSync(__filename + '.ran', '');";
    const files = { '.reviewgaterc': '$import: ./more.cjs\n', 'more.cjs': script, '.config/config.cjs': script };
    const box = boxWith(files);
    expect((await load(box)).notices).toEqual(['.reviewgaterc: ignored the unknown key "$import".']);
    expect(['more.cjs.ran', '.config/config.cjs.ran'].filter((name) => existsSync(box.path(name)))).toEqual([]);
  });
});

describe('a bad config', () => {
  it.each([
    [{ blockon: 'P0' }, 'unknown key "blockon" | Did you mean "blockOn"?'],
    [{ fix: { verfy: [] } }, 'unknown key "fix.verfy" | Did you mean "fix.verify"?'],
    [{ rules: [{ path: ['a'], text: 'b' }] }, 'Did you mean "rules[0].paths"?'],
    [{ 'fix.mode': 'off' }, 'unknown key "fix.mode"'],
    [{ blockOn: 'P7' }, 'blockOn must be one of "P0", "P1", "P2", "P3", "P4", not "P7" | docs/'],
    [{ fix: { mode: 'aply' } }, 'not "aply" | Did you mean "apply"?'],
    [{ maxCycles: '3' }, 'maxCycles must be a whole number, 1 or more, not "3" | Write 3 without quotes.'],
    [{ minConfidence: 70 }, 'minConfidence must be a number from 0 to 1, not 70'],
    [{ panel: 0 }, 'panel must be a whole number, 1 or more'],
    [{ reviewers: 'codex' }, 'not "codex" | Write it as ["codex"].'],
    [{ reviewers: [] }, 'reviewers must be a list of at least one model name, not an empty list'],
    [{ reviewers: ['codx'] }, 'reviewers names "codx", which is not a known model | Did you mean "codex"?'],
    [{ fix: { fixer: 'nobody' } }, 'fix.fixer names "nobody"'],
    [{ models: { a: { command: 'cli --print' } } }, 'Write it as ["cli","--print"].'],
    [{ models: { claud: { model: 'x' } } }, 'models.claud is not a built-in model and has no "type" | Did you mean'],
    [{ models: { codex: { model: '--full-auto' } } }, 'models.codex.model must be a model id'],
    [{ effort: 'high" other="' }, 'effort must be a level'],
    [{ rules: [{ forbid: '(' }] }, 'rules[0].forbid cannot be used'],
    [{ rules: [{ paths: ['a'] }] }, 'rules[0] asks for nothing'],
    [{ rules: [null] }, 'rules[0] must be an object of settings, not null'],
    [{ rules: [{ file: 'gone.md' }] }, 'rules[0].file "gone.md" does not exist'],
    [[], 'the config must be an object of settings'],
  ])('%j names the file, the key and the way on', async (settings, words) => {
    const told = await refusal(loadFiles(rc(settings)));
    expect(told).toMatch(/^\.reviewgaterc: /);
    expect(told).toContain(words);
  });

  it.each([
    ['.reviewgaterc', '{\n  "panel": 2\n  "blockOn": "P0"\n}', 'not valid JSON at line 3, column 3: comma expected'],
    ['.reviewgaterc', '{ // note\n blockOn: P0 }', 'not valid JSON at line 2'],
    ['.reviewgaterc', '{ “blockOn”: “P0” }', 'use straight double quotes'],
    ['.reviewgaterc', '{blockOn:P0}', 'Did you mean "blockOn"?'],
    ['.reviewgaterc.yaml', 'fix:\n\tmode: off\n', 'not valid YAML at line 2'],
    ['.reviewgaterc', Buffer.alloc(99, 1), 'is not a text file'],
    ['.reviewgaterc', ' '.repeat(2 ** 20 + 1), 'is larger than 1 MiB'],
    ['package.json', '{ "reviewgate": { "panel": 2 }', 'package.json is not valid JSON'],
  ])('%s that cannot be read says where (%#)', async (name, content, words) => {
    expect(await refusal(loadFiles({ [name]: content }))).toContain(words);
  });

  it.each([{ apiKeyEnv: 'sk-pasted-secret' }, { baseUrl: 'https://me:pasted-secret@example.invalid/v1' }])(
    'does not repeat a secret pasted into %j',
    async (settings) => {
      expect(await refusal(loadFiles(rc({ models: { a: settings } })))).not.toContain('pasted-secret');
    },
  );

  it("only warns of a newer version's key", async () => {
    const { config, notices } = await loadFiles(rc({ telepathy: true, panel: 2 }));
    expect(config).toEqual({ ...DEFAULT_CONFIG, panel: 2 });
    expect(notices).toEqual(['.reviewgaterc: ignored the unknown key "telepathy".']);
  });
});
