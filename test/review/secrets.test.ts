import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BUG, BUGGY, FILE, raises } from '../support/cart.mjs';
import { cartWithBug, staged } from '../support/in-process.mjs';
import { fakeToken, storedText } from '../support/review.mjs';

const TOKEN = fakeToken('added');

test('an added secret blocks with no call; once dismissed, the reviewer gets it masked', async () => {
  const { box, critic } = await cartWithBug({ review: [{ ...APPROVE, read: ['api.js'] }] });
  const fromEnv = 'const apiKey = process.env.API_KEY;';
  box.stage({ 'api.js': `const token = '${TOKEN}';\n${fromEnv}\n` });
  const blocked = await box.commit();
  expect(blocked.output).toMatch(/P0 +api.js:1 +A secret is being added/);
  expect(blocked.code).toBe(1);
  expect(critic.calls()).toEqual([]);

  const [, id] = /reviewgate dismiss (\w+)/.exec(blocked.output);
  await box.reviewgate(['dismiss', id, '--reason', 'A revoked example']);
  const passed = await box.commit();
  expect(passed.code, passed.output).toBe(0);
  const [{ prompt, files }] = critic.calls();
  expect(files['api.js']).toMatch(/^const token = '\[MASKED[^\n]*\nconst apiKey = process.env.API_KEY;\n$/);
  expect(prompt).toContain(fromEnv);
  expect(prompt + blocked.output + passed.output + storedText(box)).not.toContain(TOKEN);
  expect(box.git('show', 'HEAD:api.js')).toContain(TOKEN);
});

test('any other secret is masked in packets, reports and records, wherever it was written', async () => {
  const places = ['near', 'removed', 'guidance', 'message', 'question', 'check', 'reply', 'error'];
  const secret = Object.fromEntries(places.map((place) => [place, fakeToken(place)]));
  const withKey = (text, key) => text.replace('(prices) {', `(prices) { // ${key}`);
  const { box, broken, critic } = staged(
    {
      broken: { review: [{ stderr: `rejected ${secret.error}`, exit: 1 }] },
      critic: { review: [raises({ ...BUG, detail: `It leaks ${secret.reply} and ${secret.near}.` })] },
    },
    { checks: [`true ${secret.check}`] },
  );
  box.seed({
    [FILE]: withKey(BEFORE, secret.near),
    'old.js': `use('${secret.removed}');\n`,
    'AGENTS.md': `Use ${secret.guidance}\n`,
  });
  box.seed({ [FILE]: withKey(BUGGY, secret.near), 'old.js': 'use();\n' }, `Drop ${secret.message}`);

  const args = ['run', '--commit', 'HEAD', '--question', `Is ${secret.question} live?`];
  const run = await box.json(args);
  expect(run.report.findings).toMatchObject([{ line: 5, blocking: true }]);
  const prompts = [...broken.calls(), ...critic.calls()].map(({ prompt }) => prompt);
  for (const prompt of prompts) expect(prompt).toMatch(/\[MASKED[^\n]*secret/i);
  const seen = {
    prompts: prompts.join(),
    json: run.output,
    html: (await box.reviewgate(['show', '--format', 'html'])).output,
    raw: (await box.reviewgate(['show', '--raw'])).output,
    dryRun: (await box.reviewgate([...args, '--dry-run'])).output,
    stored: storedText(box),
  };
  const leaks = Object.entries(seen).flatMap(([where, text]) =>
    places.filter((place) => text.includes(secret[place].slice(0, 16))).map((place) => `${place} in ${where}`),
  );
  expect(leaks).toEqual([]);
});
