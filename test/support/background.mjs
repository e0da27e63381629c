// A clone in background mode, with a remote, and a reviewer that blocks on the word BUG.
import { join } from 'node:path';
import { APPROVE, raises } from './cart.mjs';

export const bugIn = (file) => ({
  file,
  line: 1,
  severity: 'P1',
  category: 'correctness',
  title: `It throws in ${file}`,
  detail: 'Calling it raises an error.',
  evidence: 'BUG();',
  confidence: 1,
});

/** Raises each BUG that the prompt adds. An earlier finding whose line is untouched stays open by itself. */
export function findsBugs({ prompt }) {
  const files = prompt.split(/^=== /m).filter((part) => /^ *\d+ \+BUG\(\);/m.test(part));
  return files.length > 0 ? raises(...files.map((part) => bugIn(/^\S+/.exec(part)[0]))) : APPROVE;
}

export async function withRemote(box, config = {}, installArguments = ['--background']) {
  box.seed({ 'a.js': 'a();\n', 'b.js': 'b();\n' });
  box.git('init', '-q', '--bare', join(box.base, 'remote.git'));
  box.git('remote', 'add', 'origin', join(box.base, 'remote.git'));
  box.git('push', '-qu', 'origin', 'main');
  box.configure({ challenge: false, ...config });
  const { code, output } = await box.reviewgate(['install', ...installArguments]);
  if (code !== 0) throw new Error(output);
  return {
    commit(files, { args = [], ...options } = {}) {
      box.stage(files);
      return box.commit(args, options);
    },
    push: (options) => box.exec(['git', 'push'], options),
    async states(...flags) {
      const { code, report } = await box.json(['status', ...flags]);
      return [code, ...report.commits.map(({ state }) => state)];
    },
  };
}
