// Background mode, with a reviewer that takes ten seconds.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Project } from './project.mjs';
import { interleave } from './timing.mjs';

const ROUNDS = 21;

function slowProject() {
  const project = new Project({ script: 'echo >>"$0.calls"; sleep 10', config: { background: true } });
  project.remote = join(project.base, 'remote.git');
  project.git('init', '-q', '--bare', project.remote);
  project.git('remote', 'add', 'origin', project.remote);
  project.git('push', '-qu', '--no-verify', 'origin', 'main');
  return project;
}

const bareNode = (project) => ({ run: () => project.run(['node', '-e', '0']) });

function row(name, time, node, detail = '') {
  const times = `${time.toFixed(0)} ms against ${node.toFixed(0)} ms${detail}`;
  return { name, value: time / node, limit: 5, unit: '×', detail: times };
}

export async function* background() {
  // The whole `git commit`, each time with no worker running, so that it has to start one.
  const committing = slowProject();
  const commit = { prepare: () => committing.edit(), run: () => committing.run(['git', 'commit', '-qm', 'Edit']) };
  const idle = { ...bareNode(committing), prepare: () => committing.run(['reviewgate', 'cancel']) };
  yield row('background commit, 5 files', ...(await interleave([commit, idle], ROUNDS)));

  const project = slowProject();
  for (let count = 0; count < 10; count++) {
    project.edit();
    project.run(['git', 'commit', '-qm', 'Edit']);
  }
  while (readdirSync(project.path('.git/reviewgate/background/workers')).length > 0) await sleep(100);
  const calls = () => readFileSync(`${project.promptFile}.calls`).length;
  const before = calls();

  const start = project.git('rev-parse', 'origin/main');
  const push = (...flags) => ({
    prepare() {
      project.git('-C', project.remote, 'update-ref', 'refs/heads/main', start);
      project.git('update-ref', 'refs/remotes/origin/main', start);
    },
    run: () => project.run(['git', 'push', '-q', ...flags]),
  });
  const [gated, plain, node] = await interleave([push(), push('--no-verify'), bareNode(project)], ROUNDS);
  yield row('push of ten reviewed commits, on top of git', gated - plain, node, `; git takes ${plain.toFixed(0)} ms`);
  yield {
    name: 'calls for ten commits in a row',
    value: calls(),
    limit: 2,
    unit: '',
    detail: `${calls() - before} at the push`,
  };
}
