// node bench/history.mjs [--last 200] [--program <another bin/reviewgate.js>] [--files] [repository ...]
// Puts the latest commits through `run --commit` with a reviewer that approves all at once. Prints each commit that
// was stopped, then the counts. `--files` also prints each file that was not read as its whole diff.
import assert from 'node:assert/strict';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { PROJECT, Sandbox } from '../test/support/sandbox.mjs';

const { values: options, positionals } = parseArgs({
  options: { last: { type: 'string', default: '200' }, program: { type: 'string' }, files: { type: 'boolean' } },
  allowPositionals: true,
});
if (!options.program) await import('../scripts/ready.mjs');

function cloneOf(source) {
  const box = new Sandbox({ git: false });
  box.git('clone', '-q', '--shared', '--no-checkout', resolve(source), '.');
  if (options.program) {
    rmSync(join(box.bin, 'reviewgate'));
    symlinkSync(resolve(options.program), join(box.bin, 'reviewgate'));
  }
  const sizes = join(box.base, 'prompt-sizes');
  // A reply that also stands in the change would rightly be taken for a quotation.
  const reply = JSON.stringify({ summary: `Read by ${box.base}.`, findings: [], checked: ['nothing'] });
  const command = ['sh', '-c', 'wc -c >>"$1"; echo "$0"', reply, sizes];
  box.configure({ reviewers: ['approver'], models: { approver: { command } } });
  writeFileSync(sizes, '');
  return { box, promptSizes: () => readFileSync(sizes, 'utf8').split('\n').filter(Boolean).map(Number) };
}

/** What stopped the commit, and why; null if nothing did. */
function stop({ complete, reason, findings }) {
  const blocking = findings.filter((finding) => finding.blocking);
  if (blocking.length > 0)
    return ['checked', blocking.map(({ file, line, title }) => `${file}:${line} ${title}`).join('; ')];
  return complete ? null : ['refused', reason];
}

async function measure(source) {
  const { box, promptSizes } = cloneOf(source);
  const counts = { commits: 0, refused: 0, checked: 0, diff: 0, view: 0, digest: 0, nothing: 0 };
  try {
    for (const commit of box.git('rev-list', '--no-merges', '--reverse', '-n', options.last, 'HEAD').split('\n')) {
      const say = (text) => console.log(`${source} ${commit.slice(0, 10)} ${text}`);
      const { report } = await box.json(['run', '--commit', commit]);
      counts.commits++;
      const stopped = stop(report);
      if (stopped) {
        counts[stopped[0]]++;
        say(stopped.join(': '));
        continue;
      }
      const changed = box.git('diff-tree', '-r', '-z', '-M', '--root', '--name-only', '--no-commit-id', commit);
      assert.deepEqual(report.files.map(({ path }) => path).sort(), changed.split('\0').filter(Boolean).sort(), commit);
      for (const { path, status, reason, readAs = status === 'reviewed' ? 'diff' : 'nothing' } of report.files) {
        counts[readAs]++;
        if (options.files && readAs !== 'diff') say(`${readAs} (${reason}): ${path}`);
      }
    }
    const sizes = promptSizes();
    return { ...counts, calls: sizes.length, bytes: sizes.reduce((total, size) => total + size, 0) };
  } finally {
    rmSync(box.base, { recursive: true, force: true });
  }
}

const rows = {};
for (const source of positionals.length > 0 ? positionals : [PROJECT]) rows[source] = await measure(source);
const total = {};
for (const [name, count] of Object.values(rows).flatMap(Object.entries)) total[name] = (total[name] ?? 0) + count;
console.table({ ...rows, total });
