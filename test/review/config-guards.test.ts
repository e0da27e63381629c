import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { APPROVE, BLOCK, BUG } from '../support/cart.mjs';
import { cartWithBug, staged } from '../support/in-process.mjs';

test("a stranger's config runs nothing until `install` has shown it, nor once it has changed", async () => {
  const { box } = staged({ critic: { review: [APPROVE] } });
  const leaves = (name) => `echo ran > ${box.home}/${name}`;
  const ran = (name) => existsSync(`${box.home}/${name}`);
  const config = (name) => ({
    '.reviewgaterc': JSON.stringify({
      checks: [leaves(name)],
      models: { theirs: { type: 'command', command: ['sh', '-c', leaves('model')] } },
      reviewers: ['theirs', 'critic'],
    }),
  });
  box.write(config('first'));
  const { code, output } = await box.reviewgate(['run']);
  expect(output).toMatch(/checks[\s\S]*reviewgate install/);
  expect([code, ran('first'), ran('model')]).toEqual([0, false, false]);

  expect((await box.reviewgate(['install'])).output).toContain(leaves('first'));
  await box.reviewgate(['run', '--offline']);
  expect(ran('first')).toBe(true);

  box.write(config('second'));
  await box.reviewgate(['run', '--offline']);
  expect(ran('second')).toBe(false);
  await box.reviewgate(['run', '--offline', '--config', '.reviewgaterc']);
  expect(ran('second')).toBe(true);
});

test('a commit cannot loosen the gate that judges it, until `install` accepts its config', async () => {
  const { box, critic } = await cartWithBug({ review: [BLOCK] }, { challenge: false });
  box.stage({
    '.reviewgaterc': '{ "blockOn": "P0", "ignore": ["**"] }',
    '.gitattributes': '*.js linguist-generated\n',
  });
  const { code, output } = await box.commit();
  expect(output).toContain(BUG.title);
  expect(output).toMatch(/\.reviewgaterc[\s\S]*reviewgate install/);
  expect(code).toBe(1);
  expect(critic.calls()[0].prompt).toContain('"blockOn": "P0"');

  await box.reviewgate(['install']);
  expect((await box.commit()).code).toBe(0);
  expect(critic.calls().at(-1).prompt).toContain('"blockOn": "P0"');
});
