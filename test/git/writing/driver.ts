// Applies, amends, undoes or recovers in a process of its own, for hooks to run and for tests to kill.
// With `killAt`, it dies by SIGKILL just before that write, counted from the one that puts the journal in place.
import { amendWithFix } from '../../../src/git/amend.js';
import { applyFix, recoverApply, undoFix } from '../../../src/git/apply.js';
import { openRepo } from '../../../src/git/repo.js';
import { interceptFs } from './faults.js';

const { action, fix, killAt } = JSON.parse(process.argv[2]);
const actions = {
  apply: (repo) => applyFix(repo, { ...fix, stage: true }),
  amend: (repo) => amendWithFix(repo, repo.head.commit, fix),
  undo: undoFix,
  recover: recoverApply,
};

let writes = 0;
interceptFs(['renameSync', 'linkSync', 'unlinkSync'], (name, [source, target]) => {
  if (writes === 0 && !target?.endsWith('change.json')) return;
  if (name === 'unlinkSync' && source.includes('.git/') && !/index\.lock$|\.json$/.test(source)) return;
  if (++writes === killAt) process.kill(process.pid, 'SIGKILL');
});

openRepo(process.cwd(), process.env)
  .then(actions[action])
  .then((result) => console.log(JSON.stringify(result)));
