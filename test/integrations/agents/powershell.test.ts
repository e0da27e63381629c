// On Windows, Gemini CLI's commands are PowerShell. Each is compared with the line of bash that does the same.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planCommand } from '../../../src/integrations/gemini-shell/plan.js';
import { readPowerShell } from '../../../src/integrations/gemini-shell/powershell-parser.js';
import { CannotSimulate } from '../../../src/integrations/gemini-shell/steps.js';
import { Sandbox } from '../../support/sandbox.mjs';

function planner() {
  const box = new Sandbox();
  box.seed({ 'lib/a': '1\n', 'x y/b': '2\n' });
  box.git('config', 'alias.ci', 'commit -a');
  return (command, language) => planCommand(command, box.dir, box.env, language);
}

test('follows the commits and pushes of a PowerShell line', async () => {
  const plan = planner();
  for (const [powershell, bash] of [
    ['git add .; git commit -m "a `"b`""', `git add .; git commit -m 'a "b"'`],
    ['git add lib\\a\r\ngit commit `\r\n  -m "a`nb" # git add .\r\n', `git add 'lib\\a'; git commit -m 'a\nb'`],
    [`git commit -m 'it''s $5; ok' <# -a #>; git push`, `git commit -m "it's \\$5; ok"; git push`],
    ['git commit -m “a; b” && git push', 'git commit -m "a; b" && git push'],
    ['git commit -m "x\\"; git push', `git commit -m 'x\\'; git push`],
    ['git commit --message="a b"c -m "$env:USERNAME"lib', 'git commit -m "$USER" lib'],
    ["git commit -m @'\nit's\n\n$(x)\n'@\ngit push", `git commit -m "it's\n\n\\$(x)"; git push`],
    ['@"\nsay "git add ."\n"@ | git commit -F -', 'git commit -F -'],
    ['cd lib; git commit -m x', 'cd lib; git commit -m x'],
    ['Set-Location -Path "x y"; git add .; git commit', 'cd "x y"; git add .; git commit'],
    ['git -C "x y" commit', 'git -C "x y" commit'],
    ['& git.exe commit', 'git commit'],
    ['& "C:\\Program Files\\Git\\cmd\\git.exe" push', 'git push'],
    ['C:\\Git\\GIT.EXE ci', 'git commit -a'],
    ['git add . 2>$null | Out-Null; Write-Host "a`n"; git push 2>&1', 'git add .; git push'],
    ['git log > ../log; git commit', 'git log > ../log; git commit'],
    ['git push; if ($?) { Write-Host done }', 'git push'],
    ['$env:REVIEWGATE_SUMMARY = "a b"; git commit', 'REVIEWGATE_SUMMARY="a b" git commit'],
    ['$Env:ReviewGate=0; git commit', 'REVIEWGATE=0 git commit'],
  ]) {
    const expected = await plan(bash, 'bash');
    expect([...expected.steps, ...expected.skipped], bash).not.toEqual([]);
    expect(await plan(powershell, 'powershell'), powershell).toEqual(expected);
  }
});

test('keeps the backslashes of a folder', () => {
  const words = readPowerShell('cd C:\\work\\app; git -C "C:\\x y" commit').map((command) => command.words);
  expect(words).toEqual([
    ['cd', 'C:\\work\\app'],
    ['git', '-C', 'C:\\x y', 'commit'],
  ]);
});

test('refuses a commit or a push that it cannot follow', async () => {
  const plan = planner();
  for (const command of [
    'git commit -m x; if ($?) { git push }',
    'if($?){git push}',
    'if ($a) { echo a } else { git ci }',
    'try { git push } catch { exit 1 }',
    '& { cd lib }; git commit',
    'ls | % { git commit $_ }',
    'echo "$(git push)"',
    'echo @"\n$(git push)\n"@',
    '$out = git push',
    '$out=git push',
    "$text=@'\nit's\n'@\ngit commit -m $text",
    '[string]$out = git push',
    '$env:OUT = git push',
    'return git push',
    '& $git push',
    '& (Get-Command git) push',
    'git -C (pwd) push',
    'git @("push")',
    'git commit @options',
    'git commit -m $words',
    'git commit -m "a `"b c`""',
    'git add a, b; git commit',
    'git --% push',
    'cd; git commit',
    'cd ~\\app; git commit',
    'pushd lib; popd; git commit',
    '$env:git_dir = "other"; git commit',
    'Set-Content a 1; git commit -a',
    'git add . & git commit',
    'cmd /c "git push"',
    'PowerShell.exe -Command "git push"',
    '"git push" | iex',
    'Start-Process git -ArgumentList push',
    'wsl git push',
  ]) {
    await expect(plan(command, 'powershell'), command).rejects.toBeInstanceOf(CannotSimulate);
  }
});

test('finds nothing to gate in other PowerShell', async () => {
  const plan = planner();
  for (const command of [
    'git log --grep commit | ForEach-Object { $_.Trim() }',
    'Write-Host "git commit" # git push',
    "Set-Content notes @'\ngit commit\n'@",
    'git status; echo "never closed',
  ]) {
    expect(await plan(command, 'powershell'), command).toEqual({ steps: [], skipped: [] });
  }
});

test('reads any text to its end', () => {
  const unit = fc.constantFrom(...'a1 \n\r;|&(){}<>#@$`\'"“.,*~', '$env:a=', "@'\n");
  const readsToEnd = (text) => readPowerShell(`git ${text}`).length > 0;
  fc.assert(fc.property(fc.string({ unit }), readsToEnd), { seed: 1, numRuns: 5000 });
});
