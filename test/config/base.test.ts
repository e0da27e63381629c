import { rmSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import * as objects from '../../src/git/objects.js';
import { seeded } from '../support/sandbox.mjs';
import { accept, boxWith, load, loadInHook, rc, refusal } from './support.js';

const readObjects = vi.spyOn(objects, 'readObjects');

const blockOn = async (loading) => (await loading).config.blockOn;

describe('in a hook', () => {
  it('a change cannot loosen its own config, rules or attributes', async () => {
    const rules = [{ file: 'docs/rule.md' }];
    const box = seeded({ ...rc({ blockOn: 'P2', rules }), 'docs/rule.md': 'Strict.' });
    await accept(box);
    box.stage({ ...rc({ blockOn: 'P0', rules }), 'docs/rule.md': 'Lax.', '.gitattributes': '* linguist-generated' });
    const { config, notices, readPolicyFiles } = await loadInHook(box);
    expect(config).toMatchObject({ blockOn: 'P2', rules: [{ text: 'Strict.' }] });
    expect((await readPolicyFiles(['.gitattributes'])).size).toBe(0);
    expect(notices).toEqual([expect.stringContaining('.reviewgaterc, docs/rule.md, .gitattributes differs')]);
    expect((await load(box)).config).toMatchObject({ blockOn: 'P0', rules: [{ text: 'Lax.' }] });
  });

  it('the first commit gets the defaults until install', async () => {
    const box = boxWith(rc({ blockOn: 'P0' }));
    expect(await blockOn(loadInHook(box))).toBe('P1');
    await accept(box);
    expect(await loadInHook(box)).toMatchObject({ config: { blockOn: 'P0' }, notices: [] });
  });

  it('CRLF in the checkout, or a new dependency, is no difference', async () => {
    const box = seeded({ '.reviewgaterc': 'blockOn: P2\n' });
    box.write({ '.reviewgaterc': 'blockOn: P2\r\n' });
    expect((await loadInHook(box)).notices).toEqual([]);
    const app = seeded({ 'package.json': '{ "reviewgate": { "blockOn": "P2" } }' });
    app.write({ 'package.json': '{ "dependencies": {}, "reviewgate": { "blockOn": "P2" } }' });
    expect(await loadInHook(app)).toMatchObject({ config: { blockOn: 'P2' }, notices: [], ownFiles: ['package.json'] });
  });

  it("one git process reads the config and the root's attributes", async () => {
    const box = seeded({ ...rc({ blockOn: 'P2' }), '.gitattributes': '*.pb.go linguist-generated\n' });
    await accept(box);
    readObjects.mockClear();
    const { readPolicyFiles } = await loadInHook(box);
    expect((await readPolicyFiles(['.gitattributes'])).get('.gitattributes')).toContain('*.pb.go');
    expect(readObjects.mock.calls.filter(([, names]) => names.length > 0)).toHaveLength(1);
  });
});

describe('what install accepted', () => {
  it('holds at once, through later edits, until another config is committed', async () => {
    const box = seeded(rc({ blockOn: 'P2' }));
    box.write({ ...rc({ blockOn: 'P3', rules: [{ file: 'rule.md' }] }), 'rule.md': 'Accepted.' });
    await accept(box);
    box.seed({ 'a.txt': 'a' });
    box.write({ ...rc({ blockOn: 'P0' }), 'rule.md': 'Edited.' });
    expect(await loadInHook(box)).toMatchObject({
      config: { blockOn: 'P3', rules: [{ text: 'Accepted.' }] },
      notices: [expect.stringContaining('as accepted by `reviewgate install`')],
    });
    box.seed(rc({ blockOn: 'P4' }));
    expect(await loadInHook(box)).toMatchObject({ config: { blockOn: 'P4' }, notices: [] });
  });

  it('gives way to a rule file committed later', async () => {
    const box = seeded({ ...rc({ rules: [{ file: 'rule.md' }] }), 'rule.md': 'One.' });
    box.write({ 'rule.md': 'Two.' });
    await accept(box);
    expect((await loadInHook(box)).config.rules[0].text).toBe('Two.');
    box.seed({ 'rule.md': 'Three.' });
    expect((await loadInHook(box)).config.rules[0].text).toBe('Three.');
  });

  it('holds for a push from a base that an earlier install superseded', async () => {
    const box = seeded(rc({ blockOn: 'P2' }));
    const pushed = box.git('rev-parse', 'HEAD');
    await accept(box);
    box.seed(rc({ blockOn: 'P3' }));
    expect(await blockOn(load(box, { base: pushed }))).toBe('P2');
    await accept(box);
    expect(await blockOn(load(box, { base: pushed }))).toBe('P3');
  });

  it('does not outlive a revert', async () => {
    const box = seeded(rc({ blockOn: 'P2' }));
    box.write(rc({ blockOn: 'P0' }));
    await accept(box);
    box.seed(rc({ blockOn: 'P0' }));
    box.seed(rc({ blockOn: 'P2' }));
    expect(await loadInHook(box)).toMatchObject({ config: { blockOn: 'P2' }, notices: [] });
  });

  it('may be that there is no config', async () => {
    const box = seeded(rc({ blockOn: 'P4' }));
    rmSync(box.path('.reviewgaterc'));
    await accept(box);
    expect(await blockOn(loadInHook(box))).toBe('P1');
  });

  it('stays when a later install finds a bad config', async () => {
    const box = boxWith(rc({ blockOn: 'P3' }));
    await accept(box);
    box.write(rc({ reviewers: ['codx'] }));
    expect(await refusal(accept(box))).toContain('Did you mean "codex"?');
    expect(await blockOn(loadInHook(box))).toBe('P3');
  });
});

describe('a broken config at the base', () => {
  it.each(['{ "blockOn": ', '{ "reviewers": ["codx"] }', '{ "rules": [{ "file": "gone.md" }] }'])(
    '%s says how to get out, and that works',
    async (broken) => {
      const box = seeded({ '.reviewgaterc': broken });
      box.stage(rc({ blockOn: 'P2' }));
      expect(await refusal(loadInHook(box))).toMatch(/^\.reviewgaterc \(as committed\).*`reviewgate install`/);
      await accept(box);
      expect(await loadInHook(box)).toMatchObject({ config: { blockOn: 'P2' }, notices: [] });
    },
  );

  it('does not trap the push of a commit that mended it before install', async () => {
    const box = seeded({ '.reviewgaterc': '{ "blockOn": ' });
    const pushed = box.git('rev-parse', 'HEAD');
    box.seed(rc({ blockOn: 'P2' }));
    await accept(box);
    expect(await load(box, { base: pushed })).toMatchObject({
      config: { blockOn: 'P2' },
      notices: [expect.stringContaining('not valid JSON')],
    });
  });
});
