// Long histories, written by one git process.
import { execFileSync } from 'node:child_process';

/**
 * Adds `commits` to the repository, leaving the index and the work tree alone. Each is `{ ref, files, from, merge }`,
 * where `from` and `merge` are a revision or the index of an earlier commit. With no `from`, it goes on from the last
 * of `commits` on its ref.
 */
export function importCommits(box, commits) {
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const parent = (word, id) => (id === undefined ? '' : `${word} ${typeof id === 'number' ? `:${id + 1}` : id}\n`);
  const records = commits.map(({ ref = 'refs/heads/main', files = {}, from, merge }, at) => {
    const head = `commit ${ref}\nmark :${at + 1}\ncommitter Test <test@example.com> ${1_700_000_000 + at} +0000\n`;
    const written = Object.entries(files).map(([path, text]) => `M 100644 inline ${path}\n${data(text)}`);
    return Buffer.from([head, data(`Change ${at}`), parent('from', from), parent('merge', merge), ...written].join(''));
  });
  execFileSync('git', ['fast-import', '--quiet'], { cwd: box.dir, env: box.env, input: Buffer.concat(records) });
}
