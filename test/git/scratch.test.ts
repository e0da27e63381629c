import { execSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listChanges } from '../../src/git/changes.js';
import { withEmptyFolder } from '../../src/git/folders.js';
import { withScratch } from '../../src/git/scratch.js';
import { indexTree } from '../../src/git/snapshot.js';
import { Sandbox, seeded } from '../support/sandbox.mjs';
import { cloneOf, repoOf, watchGit } from './reading.js';

/** Runs `use` on a checkout of the index, with a shell and a reader for that folder. */
async function inScratch(box, use, env = {}) {
  const repo = await repoOf(box, '.', env);
  const tree = await indexTree(repo);
  return withScratch(repo, tree, async (scratch) =>
    use({
      ...scratch,
      tree,
      sh: (command) => execSync(command, { cwd: scratch.dir, env: box.env, encoding: 'utf8', stdio: 'pipe' }),
      text: (path) => readFileSync(join(scratch.dir, path), 'utf8'),
      changed: async () => (await listChanges(repo, tree, await scratch.collect())).map((change) => change.path),
    }),
  );
}

const contentsOf = ({ dir }) =>
  Object.fromEntries(
    readdirSync(dir, { recursive: true })
      .filter((path) => !/^\.git(\/|$)/.test(path))
      .map((path) => {
        const stat = lstatSync(join(dir, path));
        return [path, [stat.mode, stat.isFile() && readFileSync(join(dir, path), 'utf8')]];
      }),
  );

describe('the checkout', () => {
  test.each(['sha1', 'sha256'])('holds what is staged, and git inside shows only edits (%s)', async (format) => {
    const box = seeded({ 'a.txt': 'one\n' }, { initArgs: [`--object-format=${format}`] });
    box.stage({ 'a.txt': 'staged\n' });
    box.write({ 'a.txt': 'on disk\n', '.env': 'untracked\n' });
    await inScratch(box, ({ dir, sh, text }) => {
      expect(readdirSync(dir).sort()).toEqual(['.git', 'a.txt']);
      expect(text('a.txt')).toBe('staged\n');
      expect(lstatSync(dir).mode & 0o777).toBe(0o700);
      expect(sh('git status --short')).toBe('');
      expect(sh('git log --format=%s')).toContain('already applied');
      expect(sh('echo edited > a.txt; git diff')).toContain('-staged\n+edited\n');
    });
  });

  test('a link is a plain file that leads nowhere, and is collected as the link it was', async () => {
    const box = seeded();
    symlinkSync(box.path('a.txt'), box.path('link'));
    box.git('add', 'link');
    await inScratch(box, async ({ text, collect, tree, sh }) => {
      expect(text('link')).toBe(box.path('a.txt'));
      sh('touch link');
      expect(await collect()).toBe(tree);
    });
  });

  test("git commands inside leave the user's index, refs, hooks and worktrees alone", async () => {
    const box = seeded();
    box.stage({ 'a.txt': 'two\n' });
    box.write({ '.git/hooks/post-commit': `#!/bin/sh\ntouch ${box.path('hook-ran')}\n` }, 0o755);
    box.git('config', '--global', 'core.hooksPath', box.path('.git/hooks'));
    const state = () => [
      readFileSync(box.path('.git/index')),
      box.git('for-each-ref'),
      box.git('worktree', 'list'),
      box.read('.git/config'),
      readdirSync(box.dir),
    ];
    const before = state();
    const work = 'echo x > a.txt; git commit -qam x; git tag t; git config a.b c; git reset -q --hard HEAD^; git gc -q';
    await inScratch(box, ({ sh }) => sh(work), { GIT_DIR: '.git', GIT_INDEX_FILE: '.git/index' });
    expect(state()).toEqual(before);
    expect(box.git('fsck', '--no-dangling')).toBe('');
  });

  test('no attribute, setting or global filter alters bytes on the way in or out', async () => {
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 9\n`;
    const files = { 'crlf.txt': 'a\r\n', 'lf.bat': 'a\n', 'id.c': '$Id$\n', 'wide.ps1': 'a\n', 'big.bin': pointer };
    const box = seeded(files);
    const attributes = '* text=auto\n*.bat eol=crlf\n*.c ident\n*.ps1 working-tree-encoding=UTF-16\n*.bin filter=lfs\n';
    box.stage({ '.gitattributes': attributes });
    const tree = box.git('write-tree');
    for (const key of ['smudge', 'clean', 'process']) box.git('config', '--global', `filter.lfs.${key}`, 'false');
    box.git('config', '--global', 'filter.lfs.required', 'true');
    box.git('config', '--global', 'core.autocrlf', 'true');
    const collected = await withScratch(await repoOf(box), tree, ({ dir, collect }) => {
      for (const [path, text] of Object.entries(files)) {
        expect(readFileSync(join(dir, path), 'utf8')).toBe(text);
        writeFileSync(join(dir, path), `${text}$Id: x $\r\n`);
      }
      return collect();
    });
    for (const [path, text] of Object.entries(files)) {
      expect(box.git('cat-file', 'blob', `${collected}:${path}`)).toBe(`${text}$Id: x $\r`);
    }
  });

  test.each([
    ['sparse', ['--sparse'], ['in'], ['in', 'in/b.txt', 'top.txt']],
    ['sparse and blobless', ['--sparse', '--filter=blob:none'], ['in'], ['in', 'in/b.txt', 'top.txt']],
    ['pattern-sparse', ['--sparse', '--filter=blob:none'], ['--no-cone', 'b.*'], ['in', 'in/b.txt']],
    ['blobless', ['--filter=blob:none'], null, ['in', 'in/b.txt', 'out', 'out/c.txt', 'top.txt']],
  ])('works in a %s clone, for a commit that was never checked out', async (_name, options, sparse, expected) => {
    const origin = seeded({ 'top.txt': 'old top\n', 'in/b.txt': 'old b\n', 'out/c.txt': 'old c\n' });
    origin.seed({ 'top.txt': 'top\n', 'in/b.txt': 'b\n', 'out/c.txt': 'c\n' });
    const box = cloneOf(origin, ...options);
    if (sparse) {
      // git 2.34 takes the mode only here.
      const isCone = sparse[0] !== '--no-cone';
      box.git('sparse-checkout', 'init', isCone ? '--cone' : '--no-cone');
      box.git('sparse-checkout', 'set', sparse.at(-1));
    }
    const repo = await repoOf(box);
    const tree = box.git('rev-parse', 'HEAD~^{tree}');
    const fixed = await withScratch(repo, tree, (scratch) => {
      expect(Object.keys(contentsOf(scratch)).sort()).toEqual(expected);
      expect(readFileSync(join(scratch.dir, 'in/b.txt'), 'utf8')).toBe('old b\n');
      writeFileSync(join(scratch.dir, 'in/b.txt'), 'fixed\n');
      return scratch.collect();
    });
    expect((await listChanges(repo, tree, fixed)).map((change) => change.path)).toEqual(['in/b.txt']);
    if (sparse && options.length > 1) {
      const missing = box.git('rev-list', '--objects', '--missing=print', tree);
      expect(missing).toContain(`?${origin.git('rev-parse', 'HEAD~:out/c.txt')}`);
    }
  });

  test('a blobless clone whose remote is gone says so', async () => {
    const origin = seeded();
    origin.seed({ 'a.txt': 'two\n' });
    const box = cloneOf(origin, '--filter=blob:none');
    box.git('remote', 'set-url', 'origin', join(box.base, 'gone'));
    const checkout = withScratch(await repoOf(box), box.git('rev-parse', 'HEAD~^{tree}'), async () => {});
    await expect(checkout).rejects.toThrow('partial clone lacks files');
  });

  test('the empty tree is an empty folder', async () => {
    expect(await inScratch(new Sandbox(), contentsOf)).toEqual({});
  });
});

describe('the next user of a slot', () => {
  test.each([
    ['an edit of the same size', 'echo ONE > a.txt'],
    ['new, ignored and deleted files', 'echo x > new; echo x > src/x.log; mkdir -p d/e; rm a.txt'],
    ['a changed mode', 'chmod +x a.txt'],
    ['a folder for a file and a file for a folder', 'rm -r a.txt src; mkdir a.txt; touch a.txt/x src'],
    ['a link for a folder', 'mv src ../moved; ln -s ../moved src'],
    ['a hidden edit', 'git update-index --assume-unchanged a.txt; echo x > a.txt'],
    ['a commit and a lock', 'echo x > a.txt; git commit -qam x; touch .git/index.lock'],
    ['no .git', 'rm -rf .git'],
    ['nested repositories', 'git init -q src; git init -q fresh; touch module/x'],
    ['a name that is not UTF-8', 'touch "$(printf "caf\\351")"'],
    ['a damaged index', 'echo damaged > ../index'],
    ['a leftover index lock', 'touch ../index.lock'],
    ['no checkout', 'cd ..; rm -rf checkout'],
  ])('finds exactly the tree after %s', async (_name, damage) => {
    const box = seeded({ 'a.txt': 'one\n', 'src/b.txt': 'b\n', '.gitignore': '*.log\n' });
    box.git('update-index', '--add', '--cacheinfo', `160000,${'1'.repeat(40)},module`);
    const first = await inScratch(box, (scratch) => {
      const found = { dir: scratch.dir, contents: contentsOf(scratch) };
      scratch.sh(damage);
      return found;
    });
    await inScratch(box, async (scratch) => {
      expect({ dir: scratch.dir, contents: contentsOf(scratch) }).toEqual(first);
      expect(scratch.sh('git status --short')).toBe('');
      expect(await scratch.collect()).toBe(scratch.tree);
    });
  });

  test('pays two git processes, and files that did not change are not written again', async () => {
    const box = seeded({ 'a.txt': 'one\n', 'kept.txt': 'kept\n', 'gone/c.txt': 'c\n' });
    const stamp = ({ dir }) => lstatSync(join(dir, 'kept.txt')).ctimeMs;
    const first = await inScratch(box, stamp);
    box.git('rm', '-rq', 'gone');
    box.seed({ 'a.txt': 'two\n' });
    const repo = await repoOf(box);
    const calls = watchGit(box);
    await withScratch(repo, repo.head.tree, async (scratch) => {
      expect(calls()).toHaveLength(2);
      expect(stamp(scratch)).toBe(first);
      expect(Object.keys(contentsOf(scratch)).sort()).toEqual(['a.txt', 'kept.txt']);
    });
  });
});

describe('collect', () => {
  test("stores edits in the user's repository, whatever became of .git", async () => {
    const box = seeded({ 'a.txt': 'one\n', 'b.txt': 'b\n', 'run.sh': 'x\n', '.gitignore': '*.log\n' });
    box.stage({ 'tracked.log': 'kept\n' });
    box.write({ [join(box.home, '.config/git/ignore')]: '*.swp\n', '.git/info/exclude': 'notes\n' });
    await inScratch(box, async ({ sh, changed, collect }) => {
      sh('echo ONE > a.txt; rm b.txt; chmod +x run.sh; echo new > c.txt; touch x.log x.swp notes');
      sh('git init -q nested; rm -rf .git');
      expect(await changed()).toEqual(['a.txt', 'b.txt', 'c.txt', 'run.sh']);
      expect(box.git('show', `${await collect()}:a.txt`)).toBe('ONE');
    });
  });
});

describe('overlay', () => {
  test('keeps encoding and mode, hides the old text from git diff, and can be taken back exactly', async () => {
    const text = 'clé = hunter2\n';
    const files = {
      'a b.sh': text,
      'wide.txt': Buffer.from(`\uFEFF${text}`, 'utf16le'),
      'latin.txt': Buffer.from(text, 'latin1'),
      'bom.txt': `\uFEFF${text}`,
    };
    const box = seeded(files);
    box.git('update-index', '--chmod=+x', 'a b.sh');
    const all = (content) => new Map(Object.keys(files).map((path) => [path, content]));
    await inScratch(box, async ({ overlay, sh, text: textOf, collect, tree }) => {
      overlay(all('clé = masked\n'));
      expect(textOf('a b.sh')).toBe('clé = masked\n');
      expect(sh('git diff; git show')).not.toContain('hunter2');
      expect(sh('git show "HEAD:a b.sh"')).toBe('clé = masked\n');
      overlay(all(text));
      expect(await collect()).toBe(tree);
    });
  });

  test('writes nothing outside the checkout', async () => {
    const box = seeded();
    await inScratch(box, ({ overlay, sh }) => {
      sh(`ln -s ${box.dir} out; ln -sf ${box.path('a.txt')} a.txt`);
      overlay(new Map([['a.txt', 'x']]));
      for (const path of ['out/a.txt', '../x', '.git/config']) {
        expect(() => overlay(new Map([[path, 'x']]))).toThrow('not a file of the scratch checkout');
      }
    });
    expect(box.read('a.txt')).toBe('one\n');
  });
});

describe('linkDependencies', () => {
  test('reaches installed packages, leads workspace links into the checkout, and stays out of a fix', async () => {
    const main = "console.log(require('top'), require('near'), require('@our/lib'))";
    const box = seeded({ 'app/main.js': main, 'lib/index.js': "module.exports = 'broken'" });
    box.write({
      'node_modules/top/index.js': "module.exports = 'top'",
      'app/node_modules/near/index.js': "module.exports = 'near'",
    });
    mkdirSync(box.path('node_modules/@our'));
    symlinkSync('../../lib', box.path('node_modules/@our/lib'));
    await inScratch(box, async ({ overlay, linkDependencies, sh, changed }) => {
      overlay(new Map([['lib/index.js', "module.exports = 'fixed'"]]));
      await linkDependencies();
      await linkDependencies();
      expect(sh('node app/main.js')).toBe('top near fixed\n');
      expect(await changed()).toEqual(['lib/index.js']);
    });
    await inScratch(box, ({ dir }) => expect(existsSync(join(dir, 'node_modules'))).toBe(false));
    expect(box.read('node_modules/top/index.js')).toContain('top');
  });

  test("a virtual environment's scripts and editable installs lead into the checkout", async () => {
    const box = seeded({ 'src/app.py': 'x = 1\n' });
    const packages = '.venv/lib/python3.11/site-packages';
    box.write({
      '.venv/bin/pytest': `#!${box.dir}/.venv/bin/python\n`,
      [`${packages}/app.pth`]: `${box.dir}/src\n${box.dir}-sibling/src\n`,
      [`${packages}/dep/__init__.py`]: 'dep\n',
    });
    await inScratch(box, async ({ dir, linkDependencies, text }) => {
      await linkDependencies();
      expect(text('.venv/bin/pytest')).toBe(`#!${dir}/.venv/bin/python\n`);
      expect(text(`${packages}/app.pth`)).toBe(`${dir}/src\n${box.dir}-sibling/src\n`);
      expect(text(`${packages}/dep/__init__.py`)).toBe('dep\n');
    });
  });
});

describe('the pool', () => {
  const slotOf = ({ dir }) => dirname(dir);

  test('runs at the same time get a folder each, and four are kept', async () => {
    const box = seeded();
    const nest = (depth) =>
      inScratch(box, async (scratch) => [slotOf(scratch), ...(depth ? await nest(depth - 1) : [])]);
    const slots = await nest(5);
    expect(new Set(slots).size).toBe(6);
    expect(slots.filter(existsSync)).toHaveLength(4);
  });

  test('a slot is handed back when its user throws', async () => {
    const box = seeded();
    const slot = await inScratch(box, slotOf);
    await expect(inScratch(box, () => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
    expect(await inScratch(box, slotOf)).toBe(slot);
  });

  test('a stale lock retires the slot, and an orphan cannot bring it back', async () => {
    const box = seeded();
    const slot = await inScratch(box, slotOf);
    box.write({ [`${slot}.lock/${execSync('echo $$').toString().trim()}-0-dead`]: '' });
    expect(await inScratch(box, slotOf)).not.toBe(slot);
    expect([slot, `${slot}.lock`].filter(existsSync)).toEqual([]);
    box.write({ [join(slot, 'checkout/a.txt')]: 'from the orphan\n' });
    expect(await inScratch(box, slotOf)).not.toBe(slot);
  });

  test("old slots of other repositories and killed runs' folders are pruned", async () => {
    const box = seeded();
    const cache = join(box.home, '.cache/reviewgate');
    const shared = { XDG_CACHE_HOME: dirname(cache) };
    const [old, recent] = [await inScratch(seeded(), slotOf, shared), await inScratch(seeded(), slotOf, shared)];
    const leftover = join(cache, 'tmp/run-killed');
    mkdirSync(leftover);
    execSync(`touch -t 202001010000 ${old}/idle ${dirname(old)} ${leftover} ${cache}/scratch/pruned`);
    await inScratch(box, slotOf);
    expect([dirname(old), leftover, recent].filter(existsSync)).toEqual([recent]);
  });

  test('with a HOME that cannot be written, it lives in the temp directory', async () => {
    const box = seeded();
    box.write({ [join(box.home, '.cache')]: 'not a folder' });
    expect(await inScratch(box, slotOf)).toContain(box.env.TMPDIR);
  });
});

test('an empty folder is private, and gone afterwards', async () => {
  const dir = await withEmptyFolder(new Sandbox({ git: false }).env, async (folder) => {
    expect([readdirSync(folder), lstatSync(folder).mode & 0o777]).toEqual([[], 0o700]);
    writeFileSync(join(folder, 'left'), '');
    return folder;
  });
  expect(existsSync(dir)).toBe(false);
});
