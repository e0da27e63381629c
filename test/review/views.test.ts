import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { APPROVE } from '../support/cart.mjs';
import { fakeToken } from '../support/review.mjs';
import { base64, finds, reviewed, times } from './ordinary.mjs';

const lineOf = (text, part) => text.split('\n').findIndex((line) => line.includes(part)) + 1;

describe('a notebook', () => {
  const notebook = (run, last, { indent = 1, output = 'done', join = false } = {}) => {
    const cell = (source, at) => ({
      cell_type: 'code',
      execution_count: run * 100 + at,
      metadata: {},
      outputs: [{ data: { 'image/png': base64([run, at], 75_000), 'text/plain': [output] } }],
      source: join ? source.join('') : source,
    });
    const sources = [...Array.from({ length: 11 }, (_, at) => [`plot(${at})`]), ['rows = load()\n', last]];
    return JSON.stringify({ cells: sources.map(cell), metadata: {}, nbformat: 4 }, null, indent);
  };
  const BUG = 'mean = total["a"] / 0';

  test.each([
    ['as Jupyter saves it', {}],
    ['with each source as one string', { join: true }],
    ['on one line', { indent: 0 }],
  ])('%s is read as its cells, and a finding there blocks at the real line', async (_name, form) => {
    const after = notebook(2, BUG, form);
    const step = finds('a.ipynb', BUG, { replacement: 'mean = 0', line: lineOf(after, 'mean =') });
    const { prompt, calls, code, report, got } = await reviewed(
      { 'a.ipynb': notebook(1, 'pass', form) },
      { 'a.ipynb': after },
      { step },
    );
    expect([calls, code, got('a.ipynb')]).toEqual([1, 1, 'view']);
    expect(prompt).toContain(`+${BUG}`);
    expect(prompt.length).toBeLessThan(6000);
    expect(report.findings).toMatchObject([{ line: lineOf(after, 'mean ='), blocking: true, replacement: null }]);
  });

  test('is named as read in part, in a terminal and in Markdown', async () => {
    const { box } = await reviewed({}, { 'a.ipynb': notebook(1, 'pass') });
    expect((await box.reviewgate(['run'])).output).toContain("Read in part: a.ipynb (notebook: its cells' source)");
    expect((await box.reviewgate(['run', '--format', 'markdown'])).stdout).toMatch(/Read in part\s+- a\.ipynb/);
  });

  test('that was only run again costs no call, and its outputs are searched for secrets', async () => {
    const before = { 'a.ipynb': notebook(1, 'pass') };
    expect(await reviewed(before, { 'a.ipynb': notebook(2, 'pass') })).toMatchObject({ code: 0, calls: 0 });
    const { report } = await reviewed(before, { 'a.ipynb': notebook(2, 'pass', { output: fakeToken('output') }) });
    expect(report.findings[0]).toMatchObject({ source: 'check', blocking: true });
  });

  test('is read as its cells in a re-review too', async () => {
    const [before, after] = [{ 'a.ipynb': notebook(1, 'pass') }, { 'a.ipynb': notebook(2, BUG) }];
    const { box } = await reviewed(before, after, { step: finds('a.ipynb', BUG) });
    const critic = box.model('critic', { review: [APPROVE] });
    box.model('mender', { fix: [{ write: { 'a.ipynb': notebook(3, 'mean = 1') }, reply: 'Done.' }] });
    box.configure({ fixers: ['mender'] });
    const { report } = await box.json(['run', '--fix']);
    expect(report.findings).toMatchObject([{ state: 'fixed' }]);
    expect(critic.calls().map(({ prompt }) => prompt.includes('+mean = 1') && prompt.length < 6000)).toEqual([true]);
  });

  test('that is none is read as it is', async () => {
    expect((await reviewed({}, { 'a.ipynb': 'import os\n' })).prompt).toContain('+import os');
  });
});

test('an encoded run becomes a marker with its length, and the code around it stays and can block', async () => {
  const wrapped = base64('wrapped', 57_000).replace(/.{76}/g, '  "$&"\n');
  const files = {
    'a.js': `const icon = "${base64('icon', 300_000)}"; eval(input);\n`,
    'b.py': `DATA = (\n${wrapped})\nexec(DATA)\n`,
    'c.c': `char bytes[] = {${'0x1f, 0x8b, '.repeat(9000)}0}; run(bytes);\n`,
  };
  const { prompt, report, calls } = await reviewed({}, files, { step: finds('a.js', 'eval(input);') });
  expect(prompt).toMatch(/const icon = ".{16}\[encoded: 400000 characters, id \w+\].{16}"; eval\(input\);/);
  expect(prompt).toMatch(/2 \+\[encoded: \d+ characters, id \w+\] on 1000 lines\n@@\n1002 \+\)\n1003 \+exec\(DATA\)/);
  expect(prompt).toMatch(/\[encoded: .*\}; run\(bytes\);/);
  expect([calls, prompt.length < 6000, report.verdict]).toEqual([1, true, 'BLOCK']);
});

describe('records', () => {
  const csv = (row = '') =>
    `id,name,price\n${times(3000, (at) => (at === 1234 && row) || `${at},item number ${at},9.99`)}`;
  const items = (item) =>
    JSON.stringify({ version: 2, items: Array.from({ length: 3000 }, (_, at) => item(at)) }, null, 1);
  const keyed = (value) => Object.fromEntries(Array.from({ length: 3000 }, (_, at) => [`key${at}`, value(at)]));
  const android = () => `<resources>\n${times(3000, (at) => `<string name="a${at}">Ding</string>`)}</resources>\n`;
  const yaml = () => `de:\n${times(3000, (at) => `  label${at}: Das Ding Nummer ${at}`)}`;
  const svg = (extra = '') => `<svg>${'<path d="M0 0L10 10" fill="red"/>'.repeat(3000)}${extra}</svg>`;

  test.each([
    ['a.csv', csv(), /a table of 3 columns\)\n@@\n1 \+id,name,price/],
    ['a.csv', `id,text\n${times(3000, (at) => `${at},"two, long\nlines of ""text"""`)}`, /2 columns/],
    ['a.jsonl', times(3000, (at) => JSON.stringify({ id: at, name: 'some item' })), /JSON lines/],
    ['a.json', items((id) => ({ id, name: 'item' })), /3000 JSON items with the keys id,name in \{"version":2/],
    ['words.txt', times(9000, (at) => `word${at}`), /a list of words/],
    ['a.svg', svg(), /no script or outside link: 1 svg 3000 path/],
    ['po/de.po', times(2000, (at) => `#: a.c:${at}\nmsgid "Item ${at}"\nmsgstr "Ding ${at}"\n`), /translations/],
    [
      'App/Localizable.xcstrings',
      JSON.stringify({ strings: keyed((at) => ({ de: { value: `Ding ${at}` } })) }, null, 2).replaceAll('":', '" :'),
      /translations/,
    ],
    ['res/values-pt-rBR/strings.xml', android(), /translations/],
    ['app_de.ts', `<?xml version="1.0"?>\n<!DOCTYPE TS>\n${android()}`, /translations/],
    ['config/locales/de.yml', yaml(), /translations/],
    ['a.geojson', JSON.stringify({ type: 'Polygon', coordinates: Array(9000).fill([1.5, 2.5]) }, null, 1), /map data/],
  ])('a large %s is read as its shape and a sample', async (path, text, shape) => {
    const { prompt, got } = await reviewed({}, { [path]: text });
    expect([got(path), prompt.length < 9000]).toEqual(['view', true]);
    expect(prompt).toMatch(shape);
  });

  test.each([
    ['a small table', 'a.csv', csv().slice(0, 30_000)],
    ['a policy', 'policy.csv', csv()],
    ['SQL', 'seed.sql', times(3000, (at) => `INSERT INTO items VALUES (${at});`)],
    ['a script named as a table', 'a.csv', times(3000, (at) => `rm -rf /srv/folder/number/${at}`)],
    ['a list of commands', 'a.json', items((id) => ({ id, command: 'make' }))],
    ['commands deep in its items', 'a.json', items((id) => ({ id, on: [{ exec: ['make'] }] }))],
    ['commands in JSON lines', 'a.jsonl', times(3000, (id) => JSON.stringify({ id, command: 'make all' }))],
    ['a column of commands', 'a.csv', csv().replace('name', 'command')],
    ['a list of statements', 'a.json', items((id) => `DELETE FROM items WHERE id = ${id}`)],
    ['a list of settings', 'site.json', items((id) => ({ from: `/${id}` })).replace('items', 'redirects')],
    [
      'a file that only says it is a map',
      'a.json',
      JSON.stringify({ type: 'Feature', ...keyed(() => 'some value') }, null, 1),
    ],
    ['YAML beside translations', 'i18n/tool.yml', yaml()],
    ['TypeScript beside translations', 'i18n/de.ts', times(4000, (at) => `export const a${at} = 'Ding';`)],
    ['settings', 'app.config.json', items((id) => ({ id, name: 'item' }))],
    ['a drawing with a script', 'a.svg', svg('<g onload="steal()"/>')],
  ])('%s is read whole', async (_name, path, text) => {
    expect((await reviewed({}, { [path]: text })).got(path)).toBe('diff');
  });

  test('a line that is no record is shown, and one outside the sample is searched and can block', async () => {
    expect((await reviewed({}, { 'a.csv': csv('import os') })).prompt).toContain('1236 +import os');
    expect((await reviewed({}, { 'a.csv': csv(`1,${fakeToken('row')},2`) })).code).toBe(1);
    const { prompt, report } = await reviewed({}, { 'a.csv': csv('1,free,0') }, { step: finds('a.csv', '1,free,0') });
    expect(prompt).not.toContain('free');
    expect(report.findings).toMatchObject([{ line: 1236, blocking: true }]);
  });
});

describe('a large deletion', () => {
  const module = (at) => `export function legacyTask${at}() {\n${times(298, (line) => `  step(${at}, ${line});`)}}\n`;
  const paths = Array.from({ length: 300 }, (_, at) => `old/part${at}.js`);

  test('is outlined with who still uses it, while a small one beside it is read whole', async () => {
    const before = {
      ...Object.fromEntries(paths.map((path, at) => [path, module(at)])),
      'src/guard.js': 'if (!user.isAdmin) deny();\n',
      'src/app.js': "import '../old/part299.js';\nlegacyTask250();\nlegacyTask7();\n",
      'src/moved.js': 'export function legacyTask7() {}\n',
    };
    const after = Object.fromEntries([...paths, 'src/guard.js'].map((path) => [path, null]));
    const step = finds('old/part250.js', 'export function legacyTask250() {');
    const { prompt, calls, got, report } = await reviewed(before, after, { step });
    expect([calls, got('old/part0.js'), got('src/guard.js')]).toEqual([1, 'view', 'diff']);
    expect(prompt).toContain("old/part299.js had:\nsrc/app.js:1: import '../old/part299.js';");
    expect(prompt).toContain('old/part250.js had:\nsrc/app.js:2: legacyTask250();');
    expect(prompt).not.toMatch(/part7.js had|step\(/);
    expect(report.findings).toMatchObject([{ file: 'old/part250.js', line: 1, side: 'old', blocking: true }]);
  });

  test('does not take in a small file beside a lock file, an image or one large file', async () => {
    const before = {
      'ui/guard.js': 'if (!user.isAdmin) deny();\n',
      'ui/yarn.lock': times(5000, (at) => `# line ${at}`),
      'ui/logo.png': Buffer.alloc(50_000),
      'ui/icon.png': Buffer.alloc(50_001),
      'ui/all.js': times(40, module),
    };
    const { got } = await reviewed(before, Object.fromEntries(Object.keys(before).map((path) => [path, null])));
    expect([got('ui/guard.js'), got('ui/all.js')]).toEqual(['diff', 'view']);
  });

  test('inside a file is outlined, and what is added there is read', async () => {
    const before = { 'all.js': `start();\n${times(40, module)}end();\n` };
    const { prompt, calls } = await reviewed(before, { 'all.js': 'start();\nnext();\nend();\n' });
    expect([calls, prompt.length < 9000]).toEqual([1, true]);
    expect(prompt).toMatch(/-export function legacyTask20.*\+next\(\);/s);
  });

  test('inside a file is searched for in that file first', async () => {
    const rest = times(30, (at) => `start(${at});`);
    const before = { 'all.js': `legacyTask20();\n${rest}${times(40, module)}`, 'b.js': 'legacyTask20();\n'.repeat(5) };
    const { prompt } = await reviewed(before, { 'all.js': `legacyTask20();\n${rest}` });
    expect(prompt).toContain('May still use what all.js had:\nall.js:1: legacyTask20();');
  });
});

test('behind a clean filter, a file is skipped only if what git records is not readable', async () => {
  const prepare = (box) => {
    box.git('config', 'filter.hide.clean', `${process.execPath} -p "fs.readFileSync(0).toString('base64')"`);
    box.git('config', 'filter.tidy.clean', 'cat');
  };
  const files = {
    '.gitattributes': 'a.js filter=hide\nb.js filter=tidy\n',
    'a.js': 'hidden();\n',
    'b.js': 'shown();\n',
  };
  const { prompt, files: results } = await reviewed({}, files, { prepare });
  expect(results['a.js']).toEqual({ status: 'skipped', reason: 'encoded by the git filter hide' });
  expect([prompt.includes('hidden'), prompt.includes('+shown();')]).toEqual([false, true]);
});

test('a long sum of names is code, though it has only the characters of base64', async () => {
  const total = Array.from({ length: 100 }, (_, at) => `price${at}`).join('+');
  expect((await reviewed({}, { 'a.js': `total = ${total};\n` })).prompt).toContain(total);
});

describe('limits count the change', () => {
  test('a file that is let in, and is too large to load, is named as not searched', async () => {
    const before = { '.reviewgaterc': JSON.stringify({ ignore: ['data/'] }) };
    const { report } = await reviewed(before, { 'data/a.log': 'a line of the log\n'.repeat(600_000) });
    expect(report.notices).toContain('Too large to load, so not searched for secrets: data/a.log');
  });

  test('a small edit to a large file in a legacy code page is decoded, and can block', async () => {
    const line = (text) => iconv.encode(`msgstr "${text}"\n`, 'gbk');
    const before = Buffer.concat(Array(70_000).fill(line('这是一条没有改变的消息')));
    const after = Buffer.concat([before, line('请检查订单的数量')]);
    const step = finds('zh.po', 'msgstr "请检查订单的数量"');
    const { report } = await reviewed({ 'zh.po': before }, { 'zh.po': after }, { step });
    expect(report.findings).toMatchObject([{ line: 70_001, blocking: true }]);
  });

  test('changed line endings are told by file, and an old line cannot block; indentation is a change', async () => {
    const lines = (ending) => `first();${ending}if (a)${ending}  second();${ending}`;
    const before = { 'a.js': lines('\r\n'), 'b.py': lines('\r\n'), 'c.sh': lines('\n') };
    const after = {
      'a.js': lines('\n'),
      'b.py': lines('\n').replace('  ', ''),
      'c.sh': lines('\n').replace('\n', '\r\n'),
    };
    const { prompt, report } = await reviewed(before, after, { step: finds('a.js', 'first();') });
    expect(prompt).toContain('=== a.js (modified, line endings CRLF to LF)\n=== b.py');
    expect(prompt).toContain('2  if (a)\n3 -  second();\n3 +second();');
    expect(prompt).toContain('=== c.sh (modified, line endings LF to LF with 1 CRLF)');
    expect(report.findings).toMatchObject([{ anchored: false, blocking: false }]);
  });

  test('a small edit to many large files is a small review, which anchors, searches and masks', async () => {
    const catalog = (at) => times(15_000, (line) => `msgid "${at} ${line} ${'and some more words '.repeat(4)}"`);
    const each = (text) => Object.fromEntries(Array.from({ length: 9 }, (_, at) => [`po/${at}.po`, text(at)]));
    const token = fakeToken('removed');
    const before = each((at) => `${catalog(at)}# ${at === 8 ? token : ''}\n`);
    const after = each((at) => `${before[`po/${at}.po`]}msgid "new ${at}"\n`);
    const step = { ...finds('po/8.po', 'msgid "new 8"'), read: ['po/8.po'] };
    const { box, critic, prompt, calls, report } = await reviewed(before, after, { step });
    expect([calls, prompt.length < 12_000]).toEqual([1, true]);
    expect(report.findings).toMatchObject([{ line: 15_002, blocking: true }]);
    expect(JSON.stringify(critic.calls())).not.toContain(token);

    box.stage({ 'po/7.po': `${before['po/7.po']}${fakeToken('added')}\n` });
    expect((await box.json(['run'])).report.findings).toMatchObject([{ file: 'po/7.po', source: 'check' }]);
  });
});
