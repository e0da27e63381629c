// The commands that the campaign interrupts.

const FIX = ['reviewgate', 'run', '--fix'];
const UNDO = ['reviewgate', 'undo'];
const COMMIT = ['git', 'commit', '-m', 'change'];

/**
 * `prepare` runs once the bugs are staged, and `earlier` once the user's edits are made too.
 * `mayStopAt` lists what may have moved on, short of everything: a fix can be whole while the commit was never made.
 * git writes the index of `-a` and `<path>` last, after the commit itself.
 */
export const COMMANDS = {
  commit: { argv: COMMIT, mayStopAt: ['files index'] },
  'commit -a': { argv: [...COMMIT, '-a'], mayStopAt: ['files', 'files history'] },
  'commit <path>': { argv: [...COMMIT, 'src'], mayStopAt: ['files', 'files history'] },
  'run --fix': { argv: FIX },
  'run --amend': {
    argv: [...FIX, '--commit', 'HEAD', '--amend'],
    prepare: (project) => project.git('commit', '-q', '--no-verify', '-m', 'bugs'),
  },
  apply: { argv: ['reviewgate', 'apply'], earlier: [FIX, UNDO] },
  undo: { argv: UNDO, earlier: [FIX] },
};

/** Saves the repository as `name` starts from it, then runs it undisturbed to learn what it does and how long it takes. */
export async function simulate(project, name) {
  const { argv, prepare, earlier = [] } = COMMANDS[name];
  project.restore('installed');
  project.hold('');
  project.stageBugs();
  prepare?.(project);
  project.makeOwnEdits();
  for (const command of earlier) await project.must(command);
  project.save(name);

  project.hold('');
  const before = project.state();
  const startedAt = performance.now();
  await project.must(argv);
  const ms = performance.now() - startedAt;
  const after = project.state();
  if (after.files === before.files) throw new Error(`${name} changed no file`);
  return { before, after, ms, callsModels: project.calls().length > 0 };
}
