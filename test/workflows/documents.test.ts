import { expect, test } from 'vitest';
import { apiModel, readPrompt } from '../support/auditor.mjs';
import { APPROVE, BEFORE, BLOCK, BUGGY, FILE, raises } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';
import { fakeToken } from '../support/review.mjs';

const PLAN = '# Plan\n\n1. Copy the rows.\n2. Drop the old table at once.\n';
const GAP = { severity: 'P1', title: 'No way back', line: 1, evidence: 'Drop the old table at once.' };
const TOKEN = fakeToken('documents');

test('a document outside a repository is reviewed once, from a file or stdin, with findings at its lines', async () => {
  const box = new InProcessSandbox({ git: false });
  box.write({ 'plan.md': PLAN });
  const critic = box.model('critic', {
    review: [raises({ ...GAP, file: 'plan.md' }), raises({ ...GAP, file: 'stdin' })],
  });
  for (const cached of [false, true]) {
    const { code, report } = await box.json(['run', '--doc', 'plan.md']);
    expect(report).toMatchObject({ cached, target: { kind: 'doc' }, findings: [{ file: 'plan.md', line: 4 }] });
    expect(code).toBe(1);
  }
  expect(critic.calls('review')).toHaveLength(1);
  expect(critic.calls()[0].prompt).toMatch(/^- document: .*assum/im);
  expect((await box.reviewgate(['show', '--format', 'html'])).stdout).toContain('Copy the rows.');

  const piped = await box.reviewgate(['run', '--doc', '-'], { input: PLAN });
  expect(piped.stdout).toMatch(/P1 +stdin:4 +No way back/);
});

test('in a repository the reviewer can read the code, and no secret of the document', async () => {
  const box = new InProcessSandbox();
  box.seed({ [FILE]: BEFORE, 'vendor/plan.md': `${PLAN}Log in with ${TOKEN}.\n` });
  const critic = box.model('critic', { review: [{ ...APPROVE, read: [FILE, 'vendor/plan.md'] }] });
  box.configure({ ignore: ['*.md'] });
  const { code, report } = await box.json(['run', '--doc', box.path('vendor/plan.md')], { cwd: 'src' });
  expect([code, report.files]).toEqual([0, [{ path: 'vendor/plan.md', status: 'reviewed', reason: null }]]);
  const [{ prompt, files }] = critic.calls();
  expect(files).toEqual({ [FILE]: BEFORE, 'vendor/plan.md': expect.stringContaining('[MASKED:') });
  expect(prompt).not.toContain(TOKEN);
  expect((await box.reviewgate(['show', '--format', 'html'])).stdout).not.toContain(TOKEN);
});

test.each([[['run']], [['run', '--doc', FILE]], [['audit']]])(
  '--advisory on %j gives advice and no verdict',
  async (args) => {
    const box = new InProcessSandbox();
    box.seed({ [FILE]: BEFORE });
    box.stage({ [FILE]: BUGGY });
    box.configure({ failOn: 'concerns' });
    const advice = { strengths: ['It is short.'], alternatives: [{ approach: 'A loop', tradeoffs: 'It is longer.' }] };
    const adviser = await apiModel(box, 'adviser', [{ content: { ...BLOCK.reply, ...advice } }]);
    const { code, stdout } = await box.reviewgate([...args, '--advisory']);
    expect(stdout).toMatch(/Total throws[\s\S]*Strengths\n.*It is short.[\s\S]*A loop\n.*Trade-offs: It is longer./);
    expect(stdout).not.toMatch(/BLOCK|APPROVE|CONCERNS/);
    expect(code).toBe(0);
    const { report } = await box.json(['show']);
    expect(report).toMatchObject({
      verdict: null,
      complete: true,
      findings: [{ line: 5, blocking: false }],
      ...advice,
    });
    expect(adviser.prompts().flatMap((prompt) => readPrompt(prompt).lenses)).toEqual(
      expect.arrayContaining(['best-practice', 'quality', 'alternatives', 'performance']),
    );
    // Advice is no pass: the gate still has its own say.
    expect((await box.reviewgate(args)).code).toBe(1);
  },
);

test('a document reads the same however it was saved, and a guessed code page is named', async () => {
  const box = new InProcessSandbox({ git: false });
  const plan = PLAN.replace('Plan', 'Café plan');
  const saved = {
    'cr.md': plan.replaceAll('\n', '\r'),
    'wide.md': Buffer.from(`\uFEFF${plan.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'latin.md': Buffer.from(plan, 'latin1'),
  };
  box.write(saved);
  for (const name of Object.keys(saved)) {
    const { stdout, stderr } = await box.reviewgate(['run', '--doc', name, '--dry-run']);
    expect(stdout).toMatch(/^1: # Café plan\n.*\n3: 1\. Copy the rows\.\n/m);
    expect(stderr.includes(`${name} is not UTF-8`)).toBe(name === 'latin.md');
  }
});
