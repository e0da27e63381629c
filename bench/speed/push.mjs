import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { importCommits } from '../../test/support/history.mjs';
import { Project, sourceFile } from './project.mjs';
import { ratio } from './timing.mjs';

const COMMITS = 5000;
const FILES = 200;

/** Each commit edits two of the files, and every twentieth is a merge. A tenth of the edits are beside a `token =`. */
function history(start) {
  const edit = (file, revision) => {
    const text = sourceFile(file, revision);
    const named = file % 10 === 0 ? text.replace('total += 102 ', 'const token = total + 102 ') : text;
    return [`src/module${file}.js`, named];
  };
  const edits = (at) => Object.fromEntries([at % FILES, (at * 7 + 3) % FILES].map((file) => edit(file, at + 1)));
  return Array.from({ length: COMMITS }, (_, at) => {
    if (at % 20 === 18) return { ref: 'refs/heads/side', from: at - 3, files: edits(at) };
    if (at % 20 === 19) return { merge: at - 1, files: edits(at - 1) };
    return { from: at === 0 ? start : undefined, files: edits(at) };
  });
}

export async function* firstPush() {
  const project = new Project({ files: FILES });
  importCommits(project, history(project.git('rev-parse', 'HEAD')));
  // As a clone has it: one pack, with each file's versions stored as deltas.
  project.git('repack', '-adfq');
  const [tip, second] = [project.git('rev-parse', 'main'), join(project.base, 'second.git')];
  project.git('init', '-q', '--bare', second);
  project.git('remote', 'add', 'origin', join(project.base, 'origin.git'));
  project.git('remote', 'add', 'second', second);
  project.git('update-ref', 'refs/remotes/origin/main', tip);

  const place = { cwd: project.dir, env: project.env };
  const input = `refs/heads/main ${tip} refs/heads/main ${'0'.repeat(tip.length)}\n`;
  const hook = () =>
    execFileSync(project.path('.git/hooks/pre-push'), ['second', second], { ...place, input, stdio: 'pipe' });
  const log = () => execFileSync('git', ['log', '-p', 'main'], { ...place, stdio: 'ignore' });
  yield ratio('first push of 5,000 commits to a second remote', 3, { run: hook }, { run: log }, 5);
}
