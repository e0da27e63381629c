import { readdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { escapeMentions, unescapeMentions } from '../../src/models/gemini/mentions.js';
import { withOwnSettings } from '../../src/models/gemini/workspace.js';
import { Sandbox } from '../support/sandbox.mjs';

const checkout = new Sandbox({ git: false });
checkout.write({ 'src/a.ts': '', 'é.txt': '', 'a b': '' });

test.each([
  '@@ -1,2 +1,2 @@',
  '@param x',
  "from '@scope/pkg'",
  "'@/ui/button'",
  '@Component({',
  'me@example.com',
  'a @ b',
])('%s names no file, and reaches Gemini as it is', (text) => expect(escapeMentions(text, [checkout.dir])).toBe(text));

test.each(['@src', '@src/a.ts', '@src/a.ts:3', '@src/a.ts.', '@./', '@é.txt', '@a\\ b', '@"a b"', `@${checkout.dir}`])(
  '%s is escaped, and comes back as it was',
  (mention) => {
    const text = `see ${mention} now`;
    const escaped = escapeMentions(text, [checkout.dir]);
    expect(escaped).toBe(`see \\${mention} now`);
    expect(JSON.parse(unescapeMentions(JSON.stringify(escaped), text))).toBe(text);
  },
);

test("a fixer's settings are not written through a link, and are gone even after a failure", async () => {
  const box = new Sandbox({ git: false });
  box.write({ 'docs/GEMINI.md': 'theirs' });
  symlinkSync(box.home, box.path('.gemini'));
  const fix = withOwnSettings(
    box.dir,
    async () => {
      expect([readdirSync(box.home), readdirSync(box.path('docs'))]).toEqual([['.gitconfig'], []]);
      throw new Error('failed');
    },
    2,
  );
  await expect(fix).rejects.toThrow(/^failed$/);
  expect(readdirSync(box.dir)).toEqual(['.gemini', 'docs']);
  expect([readlinkSync(box.path('.gemini')), box.read('docs/GEMINI.md')]).toEqual([box.home, 'theirs']);
});

test("sets a repository's settings aside for a fixer in whatever case they are spelt", async () => {
  const box = new Sandbox();
  box.write({ '.Gemini/settings.json': 'theirs', '.Gemini/GEMINI.md': 'theirs too' });
  const folders = () => readdirSync(box.dir).filter((name) => /^\.gemini/i.test(name));
  expect(await withOwnSettings(box.dir, async () => folders(), 1)).toEqual(['.gemini']);
  expect(folders()).toEqual(['.Gemini']);
  expect([box.read('.Gemini/settings.json'), box.read('.Gemini/GEMINI.md')]).toEqual(['theirs', 'theirs too']);
});
