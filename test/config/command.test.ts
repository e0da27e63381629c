import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, it, vi } from 'vitest';
import { configCommand } from '../../src/cli/commands/config.js';
import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import { configJsonSchema } from '../../src/config/schema.js';
import { PROJECT } from '../support/sandbox.mjs';
import { boxWith, load, rc, refusal } from './support.js';

const example = readFileSync(join(PROJECT, '.reviewgaterc.example'), 'utf8');
const manual = readFileSync(join(PROJECT, 'docs/configuration.md'), 'utf8');

async function run(box, options, cwd = '.') {
  let printed = '';
  const write = vi.spyOn(process.stdout, 'write').mockImplementation((text) => {
    printed += text;
    return true;
  });
  try {
    expect(await configCommand({ cwd: box.path(cwd), env: box.env }, options)).toBe(0);
    return printed;
  } finally {
    write.mockRestore();
  }
}

describe('reviewgate config', () => {
  it('prints each value with its origin', async () => {
    const box = boxWith({ ...rc({ fix: { mode: 'off' }, rules: [{ file: 'rule.md' }] }), 'rule.md': 'A long text.' });
    const text = await run(box, {});
    expect(text).toMatch(/^fix\.mode +"off" +\.reviewgaterc$/m);
    expect(text).toMatch(/^limits\.packetBytes +120000 +default$/m);
    expect(text).toMatch(/^rules +\[\{"file":"rule.md","paths":\[\]\}\] +\.reviewgaterc$/m);
    const json = JSON.parse(await run(box, { format: 'json' }));
    expect(json).toMatchObject({ config: { fix: { mode: 'off' } }, origins: { 'fix.mode': '.reviewgaterc' } });
  });

  it('--init writes the example at the root, and overwrites nothing', async () => {
    const box = boxWith({ 'src/a.js': '' });
    await run(box, { init: true }, 'src');
    expect(box.read('.reviewgaterc')).toBe(example);
    expect(await load(box)).toMatchObject({ config: DEFAULT_CONFIG, notices: [] });
    expect(await refusal(run(box, { init: true, config: '.reviewgaterc' }))).toContain('already holds settings');
    const app = boxWith({ 'package.json': '{ "reviewgate": {} }' });
    expect(await refusal(run(app, { init: true }))).toContain('package.json already holds settings');
  });
});

describe('what is written about the config', () => {
  const samples = [...manual.matchAll(/```jsonc\n([^`]*)```/g)].map(([, text]) => text);

  it.each([example.replace(/^( *)\/\/ /gm, '$1'), ...samples])('is valid (%#)', async (text) => {
    const box = boxWith({ 'sample.jsonc': text, 'docs/api-rules.md': 'Rules.', 'docs/sql-lens.md': 'A lens.' });
    const { config, notices } = await load(box, { file: 'sample.jsonc' });
    expect(notices).toEqual([]);
    expect(config).not.toEqual(DEFAULT_CONFIG);
  });

  it('covers every key', () => {
    const keysOf = ({ properties = {}, items, additionalProperties }) => [
      ...Object.entries(properties).flatMap(([key, inner]) => [key, ...keysOf(inner)]),
      ...[items, additionalProperties].flatMap((inner) => (inner ? keysOf(inner) : [])),
    ];
    const keys = keysOf(configJsonSchema());
    expect(keys).toEqual(expect.arrayContaining([...Object.keys(DEFAULT_CONFIG), 'forbid', 'fallbackModel']));
    expect(keys.filter((key) => !new RegExp(`^\\| \`(\\w+\\.)?${key}[.\`]`, 'm').test(manual))).toEqual([]);
  });

  it('includes a JSON Schema that takes the defaults and refuses a wrong value', () => {
    const validate = new Ajv().compile(configJsonSchema());
    expect([DEFAULT_CONFIG, {}, { blockOn: 'P7' }].map((value) => validate(value))).toEqual([true, true, false]);
  });
});
