// In real PowerShell: printed commands, and agents' hooks as Gemini and Codex start them on Windows.
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WINDOWS_SPELLING } from '../../src/core/platform/spelling.js';
import { installAgents } from '../../src/install/agents/install.js';
import { agentHookChecks } from '../../src/install/doctor/agent-hooks.js';
import { HookBench } from '../install/hooks/bench.js';
import { FIRST_ENTRY } from '../install/hooks/first-version.js';
import { BLOCK, cartWithBug } from '../support/cart.mjs';

const PWSH = process.env.REVIEWGATE_TEST_PWSH;
const FILES = { gemini: '.gemini/settings.json', codex: '.codex/hooks.json', claude: '.claude/settings.json' };
const event = (command) => JSON.stringify({ tool_input: { command } });

/** As on Windows, `sh` is not on its PATH. */
function prepare(box) {
  for (const name of Object.keys(FILES)) box.write({ [join(box.bin, name)]: '' }, 0o755);
  rmSync(join(box.bin, 'sh'));
  Object.assign(box.env, {
    POWERSHELL_TELEMETRY_OPTOUT: '1',
    POWERSHELL_UPDATECHECK: 'Off',
    DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1',
  });
  return box;
}

function commandOf(box, agent, root = box.dir) {
  return Object.values(JSON.parse(readFileSync(join(root, FILES[agent]), 'utf8')).hooks)[0][0].hooks[0].command;
}

// `Legacy` is how Windows PowerShell 5.1 hands arguments to a program: it does not escape their double quotes.
describe.skipIf(!PWSH).each(['Standard', 'Legacy'])('with %s arguments', (passing) => {
  const run = (box, command, options) =>
    box.exec(
      [PWSH, '-NoProfile', '-NonInteractive', '-Command', `$PSNativeCommandArgumentPassing = '${passing}'; ${command}`],
      options,
    );
  const asGemini = (box, command, options) =>
    run(box, `${command}; if ($LASTEXITCODE -ne 0) { exit $LASTEXITCODE }`, options);

  test('a printed command hands over each name as it is', async () => {
    const { box } = await cartWithBug({ review: [BLOCK] });
    const names = ['a b.js', "it's.js", '@a,b.js', '$(exit).js', '`n;x.js', '%T%!.js', '-a.b', 'a’$b.js', '{x}#.js'];
    prepare(box).write({ 'an echo': '#!/usr/bin/env node\nconsole.log(JSON.stringify(process.argv.slice(2)))' }, 0o755);
    const { stdout } = await run(box, WINDOWS_SPELLING.command([box.path('an echo'), ...names]));
    expect(JSON.parse(stdout)).toEqual(names);
  });

  test('printed commands find a repository that was named by --git-dir, and skip the gate once', async () => {
    const { box } = await cartWithBug({ review: [BLOCK] });
    const paths = { GIT_DIR: join(box.home, 'dot files'), GIT_WORK_TREE: prepare(box).dir };
    renameSync(box.path('.git'), paths.GIT_DIR);
    const [git, gate] = ['git', 'reviewgate'].map((name) => WINDOWS_SPELLING.inRepository([name], paths));
    expect((await run(box, `${git} commit -m x`)).code).toBe(1);
    expect((await run(box, `${gate} show`)).stdout).toContain('BLOCK');
    expect((await run(box, `${WINDOWS_SPELLING.withoutGate('commit').replace('git', git)} -m x`)).code).toBe(0);
  });

  test("Gemini's commit is stopped with exit 2 and the findings, and its other commands run", async () => {
    const { box } = await cartWithBug({ review: [BLOCK] });
    prepare(box);
    await box.reviewgate(['install', '--agents']);
    const command = commandOf(box, 'gemini');
    const blocked = await asGemini(box, command, { input: event('git commit -m x') });
    expect(blocked).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Total throws') });
    expect(await asGemini(box, command, { input: event('ls') })).toMatchObject({ code: 0, output: '' });
  });

  test.each(['repository', 'user'])("a %s's entries hand the gate its input, and nothing of git's", async (scope) => {
    const box = prepare(new HookBench());
    box.env.XDG_CONFIG_HOME = join(box.home, "O'Brien’s café [1]");
    await box.install();
    installAgents(
      { root: scope === 'user' ? null : box.dir, env: box.env },
      { onStop: true, launcher: box.launcher() },
    );
    box.git('worktree', 'add', '-q', '--detach', '../an other');
    box.write({ '../an other/git': '#!/bin/sh\necho planted >> ~/order\n' }, 0o755);
    const root = scope === 'user' ? box.home : box.dir;
    const options = { cwd: '../an other', input: event('git commit -m "café"'), env: { PATH: `.::${box.bin}` } };
    for (const agent of ['codex', 'claude']) {
      expect(await run(box, commandOf(box, agent, root), options)).toMatchObject({ code: 0, output: '' });
    }
    expect(box.lines('order')).toEqual(['gate', 'gate']);
    expect(box.calls().map(({ args, stdin }) => [args[1], stdin])).toEqual([
      ['codex-stop', options.input],
      ['claude-stop', options.input],
    ]);
    expect(Object.keys(box.calls()[0].env).filter((name) => /^GIT_(DIR|PREFIX|CONFIG_PAR)/.test(name))).toEqual([]);

    rmSync(box.gate);
    rmSync(join(box.bin, 'reviewgate'));
    const launcher = scope === 'user' ? join(box.env.XDG_CONFIG_HOME, 'reviewgate/run') : '.git/reviewgate/run';
    box.write({ [launcher]: box.read(launcher).replace(/^folders=.*/m, 'folders=') });
    const gone = await asGemini(box, commandOf(box, 'gemini', root), options);
    expect(gone).toMatchObject({ code: 2, stderr: expect.stringContaining('NOT REVIEWED') });
  });
});

test.skipIf(!PWSH)("doctor fails version 0.1.0's entry, which install replaces and uninstall removes", async () => {
  const box = prepare(new HookBench());
  box.model('critic', { review: [BLOCK] });
  const hooks = [{ type: 'command', command: `${FIRST_ENTRY} gemini-tool` }];
  box.write({ [FILES.gemini]: JSON.stringify({ hooks: { BeforeTool: [{ matcher: 'run_shell_command', hooks }] } }) });
  const checks = async () => agentHookChecks(await box.repo(), box.env, [PWSH, '-NoProfile', '-Command']);
  const detail = expect.stringMatching(/started in PowerShell, it does not reach the gate:.*'sh' is not recognized/s);
  expect(await checks()).toMatchObject([{ state: 'fail', detail, mend: 'reviewgate install --agents' }]);
  await box.reviewgate(['install', '--agents']);
  expect(await checks()).toMatchObject([{ state: 'ok', name: 'gemini-tool' }]);
  await box.reviewgate(['uninstall', '--agents']);
  expect(existsSync(box.path(FILES.gemini))).toBe(false);
});
