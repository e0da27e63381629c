// The forecast of each command is checked against the real thing: bash and git then run it.
import { expect, test } from 'vitest';
import { planCommand } from '../../../src/integrations/gemini-shell/plan.js';
import { simulate } from '../../../src/integrations/gemini-shell/simulate.js';
import { CannotSimulate } from '../../../src/integrations/gemini-shell/steps.js';
import { Sandbox } from '../../support/sandbox.mjs';

/** Every state that a file can be in: staged, edited, both, untracked, deleted and clean. */
function busyRepository() {
  const box = new Sandbox();
  const names = ['staged', 'edited', 'both', 'deleted', 'clean', 'lib/edited', 'lib/clean', 'two words'];
  box.seed(Object.fromEntries(names.map((name) => [name, `${name}\n`])));
  box.stage({ staged: 'new\n', both: 'in the index\n' });
  box.write({ edited: '2\n', both: 'on disk\n', 'lib/edited': '3\n', 'two words': '4\n', 'new/file': '5\n' });
  box.git('config', 'alias.ci', 'commit -a');
  box.git('-c', 'alias.drop=!rm deleted', 'drop');
  return box;
}

const foresee = async (box, command) =>
  simulate((await planCommand(command, box.dir, box.env)).steps, box.env, new Date());

test.each([
  'git commit -m "a; git add . && b"',
  'git add -A && git commit -m x',
  'git add edited "two words"; git status --short | head -3\ngit commit -qm x 2>&1 | tail -1',
  'git commit -am -x',
  'git commit -m x -- edited deleted',
  'git commit --include edited --message=x',
  'git add edited && git commit --amend --no-edit',
  'git commit --amend --only -m reworded',
  'cd lib && git add . && git commit -m x',
  '(cd lib && git add edited) && git add both && git commit -uno -m x',
  'git -C lib -c user.name=Other commit edited -m x',
  'A=1 GIT_AUTHOR_NAME="A B" env B=2 git add two\\ words && \\\n command git --no-pager commit -m x # git add .',
  `bash -ec 'git add new && git commit -m "x"'`,
  `git add -u && git commit -m "$(cat <<'EOF'\nDon't \`rm\` it (yet) "now\n\ngit add .\nEOF\n)"`,
  'git commit -F - <<-EOF\n\tgit add .\n\tEOF\n',
  'echo x > ../message && git commit -F ../message >/dev/null',
  'git diff --cached --quiet || git commit -m x',
  'git rm -q clean && git add . && git commit -m x',
  'git rm -r --cached lib && git commit -am x',
  'git mv edited renamed && git commit -m x',
  'git mv edited renamed && git add renamed && git commit -m x',
  'git mv lib pkg && git mv clean new && git add -A && git commit -m x',
  'git mv edited renamed && git commit -am x',
  'git mv edited renamed && git commit -m x edited renamed',
  'git checkout -b topic && git commit -m one edited && git add new && git commit -m two',
  'git ci -m x',
])('foresees the trees that git records: %j', async (command) => {
  const box = busyRepository();
  const state = () => [box.read('.git/index'), box.git('--no-optional-locks', 'status', '-s'), box.git('show-ref')];
  const before = state();
  const foreseen = await foresee(box, command);
  expect(state()).toEqual(before);

  const start = box.git('rev-parse', 'HEAD');
  const { code, output } = await box.exec(['bash', '-c', command]);
  expect(code, output).toBe(0);
  const trees = box.git('log', '--reverse', '--format=%T', `${start}..HEAD`).split('\n');
  const bases = [box.git('rev-parse', `${start}^{tree}`), ...trees];
  expect(foreseen.map(({ snapshot }) => [snapshot.base, snapshot.head])).toEqual(
    trees.map((tree, at) => [bases[at], tree]),
  );
});

test('foresees a first commit, and refuses one that waits for another command to stage it', async () => {
  const box = new Sandbox();
  box.write({ a: '1\n', b: '2\n' });
  await expect(foresee(box, 'git commit -m x')).rejects.toThrow('nothing is staged yet');
  expect(await foresee(box, 'git commit --allow-empty -m x')).toHaveLength(1);
  const [{ snapshot }] = await foresee(box, 'git add . && git commit -m x a');
  expect(box.git('ls-tree', '--name-only', snapshot.head)).toBe('a');
});

test('refuses to guess, and runs nothing to find out', async () => {
  const box = busyRepository();
  box.git('config', 'alias.save', '!git add -A && git commit -m save');
  const before = box.git('status', '-s');
  for (const command of [
    'sed -i s/2/9/ edited && git add edited && git commit -m x',
    'echo 9 >> edited; git commit -am x',
    'cat > edited <<EOF\n9\nEOF\ngit commit -am x',
    'git commit -am "$(touch ran)"',
    'git commit -am "`touch ran`"',
    'git commit -aF - <<EOF\n$(touch ran)\nEOF',
    'git add $(cat list) && git commit -m x',
    'git add e* && git commit -m x',
    'git add {edited,both} && git commit -m x',
    'git commit -m $WORDS',
    'git add -p && git commit -m x',
    'git commit --patch',
    'git add missing; git commit -m x',
    'git stash pop && git commit -am x',
    'test -f x && git add both; git commit -m x',
    'true || git add both && git commit -m x',
    'git add both & git commit -m x',
    'cd missing; git commit -m x',
    'cd "$DIR" && git commit -m x',
    'GIT_INDEX_FILE=other git commit -m x',
    'export GIT_DIR=other; git commit -m x',
    'git --work-tree=lib commit -am x',
    'for name in a b; do git commit -am x; done',
    'ls | xargs git commit -m x',
    `ls | xargs sh -c 'git commit -am x'`,
    'eval "git commit -m x"',
    'echo "git commit -m x" | sh',
    'GIT=git; $GIT commit -m x',
    '$SUDO git commit -m x',
    'ls | xargs git.exe commit -m x',
    'Git commit --patch',
    'pwsh -Command "git commit -m x"',
    'git save',
    'git cherry-pick other && git push',
    'git push origin "$BRANCH"',
    'git push origin missing',
  ]) {
    await expect(foresee(box, command), command).rejects.toBeInstanceOf(CannotSimulate);
  }
  expect(box.git('status', '-s')).toBe(before);
});

test('finds nothing to gate in other commands', async () => {
  const box = busyRepository();
  for (const command of [
    'npm test && git add -A',
    'git log --grep commit',
    'echo git commit',
    'rg "git commit" docs # git push',
    'cat > notes <<EOF\ngit commit\nEOF',
    'git commit --dry-run; git push -n; git push origin --delete old; git commit --help',
    'git stash push',
    'echo "never closed',
  ]) {
    expect(await foresee(box, command), command).toEqual([]);
  }
});

test('foresees the refs that a push sends, a commit before it included', async () => {
  const box = busyRepository();
  box.git('branch', 'other');
  box.git('tag', 'v1');
  box.git('config', 'remote.pushDefault', 'fork');
  const pushed = async (command) => {
    const { remote, updates } = (await foresee(box, command)).at(-1);
    return [remote, ...updates.map(({ remoteRef }) => remoteRef.replace(/^refs\/\w+\//, ''))].join(' ');
  };
  expect(await pushed('git push')).toBe('fork main');
  expect(await pushed('git push -fu origin +other:there :gone tag v1')).toBe('origin there v1');
  expect(await pushed('git push --all origin')).toBe('origin main other');
  expect(await pushed('git push --tags')).toBe('fork v1');
  expect(await pushed('git switch -c topic && git push -o ci.skip origin topic')).toBe('origin topic');

  const [{ snapshot }, { updates }] = await foresee(box, 'git commit -am x && git push origin main');
  const [{ localSha }] = updates;
  expect(box.git('log', '-1', '--format=%T %P', localSha)).toBe(`${snapshot.head} ${box.git('rev-parse', 'HEAD')}`);
});
