// What the release installed starts today's build, and today's `install` and `uninstall` know it for their own.
// Where `install` puts the gate is left open: these tests count how often it runs.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { APPROVE, CART, expectExit } from './machine.mjs';
import { thaw } from './thaw.mjs';

/** What the user's own hooks have written to a file in the home folder, since this was last asked. */
function takeTrace(box, name) {
  const file = join(box.home, name);
  const lines = existsSync(file) ? box.read(file).split('\n').filter(Boolean) : [];
  rmSync(file, { force: true });
  return lines;
}

async function expectCleanUninstall({ box, before }, ...flags) {
  expectExit(await box.reviewgate(['uninstall', ...flags]), 0);
  expect(box.setUpFiles()).toEqual(before);
  expect(existsSync(box.path('.git/reviewgate/run'))).toBe(false);
}

describe.each(['own', 'folder', 'husky', 'lefthook', 'pre-commit', 'simple-git-hooks'])('hooks: %s', (name) => {
  test("stop a commit and a push after the user's own hooks, and `uninstall` takes only them out", async () => {
    const frozen = thaw(`hooks-${name}`);
    const { box } = frozen;
    box.script({ review: [CART.review] });
    box.stage(CART.files);
    expectExit(await box.commit(), 1, CART.title);
    expect(takeTrace(box, 'ran')).toEqual(['mine']);

    box.git('commit', '-q', '--no-verify', '-m', 'Past the hook');
    expectExit(await box.push(), 1, CART.title);
    expect(takeTrace(box, 'refs')).toEqual([expect.stringContaining('refs/heads/main')]);
    await expectCleanUninstall(frozen);
  });

  test('run once after `install`, and nothing is left after `uninstall`', async () => {
    const frozen = thaw(`hooks-${name}`);
    const { box } = frozen;
    const hooksPath = () => box.git('config', '--default', '', 'core.hooksPath');
    const hooksPathBefore = hooksPath();
    expectExit(await box.reviewgate(['install']), 0);
    box.script({ review: [APPROVE] });
    box.stage({ 'src/more.js': 'more();\n' });
    box.git('add', '-A');
    expectExit(await box.commit(), 0);
    expectExit(await box.push(), 0);
    // The oldest run is the release's.
    const { report: runs } = await box.json(['log']);
    expect(runs.map(({ trigger }) => trigger)).toEqual(['pre-push', 'pre-commit', 'pre-commit']);
    expect(takeTrace(box, 'ran')).toEqual(['mine']);
    expect(takeTrace(box, 'refs')).toEqual([expect.stringContaining('refs/heads/main')]);
    await expectCleanUninstall(frozen);
    expect(hooksPath()).toBe(hooksPathBefore);
  });
});

const SETTINGS = { claude: '.claude/settings.json', codex: '.codex/hooks.json', gemini: '.gemini/settings.json' };

describe.each([
  ['repository', 'dir', []],
  ['user', 'home', ['--user']],
])("agents' entries for a %s", (scope, root, flags) => {
  const commandsFor = (box, agent) =>
    Object.values(JSON.parse(box.read(join(box[root], SETTINGS[agent]))).hooks)
      .flat()
      .flatMap(({ hooks }) => hooks.map(({ command }) => command));
  const gatesFor = (box, agent) => commandsFor(box, agent).filter((command) => command.includes('reviewgate'));

  /** As an agent does it: by a shell, with the event on stdin. */
  function fire(box, agent, event) {
    const [command, ...others] = gatesFor(box, agent);
    expect(others).toEqual([]);
    return box.exec(['bash', '-c', command], { input: JSON.stringify({ cwd: box.dir, session_id: agent, ...event }) });
  }

  async function expectGeminiStopped(box) {
    const event = { tool_name: 'run_shell_command', tool_input: { command: 'git commit -m x' } };
    expectExit(await fire(box, 'gemini', event), 2, CART.title);
  }

  function withBugStaged() {
    const frozen = thaw(`agents-${scope}`);
    frozen.box.script({ review: [CART.review] });
    frozen.box.stage(CART.files);
    return frozen;
  }

  test("stop Gemini's commit and send Claude and Codex back, and `uninstall` takes only them out", async () => {
    const frozen = withBugStaged();
    await expectGeminiStopped(frozen.box);
    for (const agent of ['claude', 'codex']) {
      // Each starts at its first attempt, clear of the cap.
      const { box } = withBugStaged();
      const { stdout } = await fire(box, agent, { stop_hook_active: false });
      expect(JSON.parse(stdout)).toEqual({ decision: 'block', reason: expect.stringContaining(CART.title) });
    }
    await expectCleanUninstall(frozen, ...flags);
  });

  test('are not doubled by `install`, which also renews the skills', async () => {
    const frozen = withBugStaged();
    const { box } = frozen;
    const skill = join(box[root], '.claude/skills/reviewgate-review/SKILL.md');
    box.write({ [skill]: `Out of date.\n${box.read(skill)}` });
    expectExit(await box.reviewgate(['install', '--agents', '--on-stop', ...flags]), 0);
    expect(box.read(skill)).not.toContain('Out of date.');
    expect(Object.keys(SETTINGS).map((agent) => gatesFor(box, agent).length)).toEqual([1, 1, 1]);
    await expectGeminiStopped(box);
    await expectCleanUninstall(frozen, ...flags);
  });
});
