import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { applyFix, recoverApply, undoFix } from '../../../src/git/apply.js';
import { openRepo } from '../../../src/git/repo.js';
import { PROJECT, Sandbox } from '../../support/sandbox.mjs';

/** Twelve numbered lines, with the given ones replaced. */
export function text(edits = {}, ending = '\n') {
  return Array.from({ length: 12 }, (_, at) => `${edits[at + 1] ?? `line ${at + 1}`}${ending}`).join('');
}

class FixBox extends Sandbox {
  open() {
    return openRepo(this.dir, this.env);
  }

  /** A fix to the tree `from`. A change is content, `[mode, content]`, or null to delete. */
  fix(changes, from = this.git('write-tree')) {
    const env = { ...this.env, GIT_INDEX_FILE: join(this.base, 'fix-index') };
    const git = (args, input) => execFileSync('git', args, { cwd: this.dir, env, input, encoding: 'utf8' }).trim();
    const records = Object.entries(changes).map(([path, change]) => {
      if (change === null) return `0 ${'0'.repeat(from.length)}\t${path}\0`;
      const [mode, content] = Array.isArray(change) ? change : ['100644', change];
      return `${mode} ${git(['hash-object', '-w', '--stdin'], content)}\t${path}\0`;
    });
    git(['-c', 'core.sparseCheckout=false', 'read-tree', from]);
    git(['update-index', '-z', '--index-info'], records.join(''));
    const to = git(['write-tree']);
    rmSync(env.GIT_INDEX_FILE);
    return { from, to };
  }

  async apply(changes, stage = true) {
    return applyFix(await this.open(), { ...this.fix(changes), stage });
  }

  async undo() {
    return undoFix(await this.open());
  }

  async recover() {
    return recoverApply(await this.open());
  }

  staged(path) {
    return `${this.git('show', `:${path}`)}\n`;
  }

  /** Every file, link and folder of the work tree, with its mode and bytes. */
  files(folder = '') {
    const entries = readdirSync(this.path(folder)).flatMap((name) => {
      const path = folder + name;
      const stat = lstatSync(this.path(path));
      if (path === '.git') return [];
      if (stat.isDirectory()) return [[path, 'folder'], ...Object.entries(this.files(`${path}/`))];
      if (stat.isSymbolicLink()) return [[path, `link ${readlinkSync(this.path(path))}`]];
      return [[path, `${stat.mode.toString(8)} ${readFileSync(this.path(path), 'latin1')}`]];
    });
    return Object.fromEntries(entries);
  }

  /** All that is the user's. */
  state() {
    return { files: this.files(), index: this.git('ls-files', '-s', '-v'), head: this.git('rev-parse', 'HEAD') };
  }

  /** Locks and journals that would hold up git or the next run. */
  leftovers() {
    return readdirSync(this.path('.git'), { recursive: true }).filter((name) => /\.lock$|pending$/.test(name));
  }

  /** The argv of driver.ts, which works in a process of its own. */
  driver(request) {
    return ['node', driverFile(), JSON.stringify(request)];
  }
}

export function seeded(files, options) {
  const box = new FixBox(options);
  box.seed(files);
  return box;
}

function driverFile() {
  const bundled = join(process.env.TMPDIR, 'driver.cjs');
  if (!existsSync(bundled)) {
    const entryPoints = [join(PROJECT, 'test/git/writing/driver.ts')];
    buildSync({ entryPoints, outfile: bundled, bundle: true, platform: 'node', logLevel: 'error' });
  }
  return bundled;
}
