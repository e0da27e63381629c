import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { BEFORE, BUGGY, FILE } from '../../support/cart.mjs';
import { githubServer } from '../../support/github-server.mjs';
import { InProcessSandbox } from '../../support/in-process.mjs';
import { Sandbox } from '../../support/sandbox.mjs';

/** A clone on `main`, which has moved on since pull request 7 left it, and GitHub for its bare remote. */
export async function pullRequest({ script = {}, base = {}, change = { [FILE]: BUGGY }, box = new Sandbox() } = {}) {
  const remote = join(box.base, 'acme/shop.git');
  const contributor = join(box.base, 'contributor');
  box.git('init', '-q', '--bare', remote);
  box.seed({ 'README.md': 'A shop.\n' });
  box.seed({ [FILE]: BEFORE, ...base });
  box.git('clone', '-q', '.', contributor);
  box.seed({ 'later.txt': 'Only on main.\n' });
  box.git('remote', 'add', 'origin', remote);
  box.git('push', '-q', 'origin', 'main');

  const push = (files, message = 'Sum the cart') => {
    box.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [join(contributor, name), text])));
    box.git('-C', contributor, 'add', '-A');
    box.git('-C', contributor, 'commit', '-qm', message);
    box.git('-C', contributor, 'push', '-q', remote, 'HEAD:refs/pull/7/head');
    return box.git('-C', contributor, 'rev-parse', 'HEAD');
  };
  const clone = (...flags) => {
    const dir = join(box.base, 'second');
    box.git('clone', '-q', ...flags, `file://${remote}`, dir);
    return dir;
  };
  const head = push(change);
  const github = await githubServer(remote, box.env);
  onTestFinished(() => github.close());
  Object.assign(box.env, { GITHUB_API_URL: github.url, GITHUB_TOKEN: 'token-maintainer', GIT_ALLOW_PROTOCOL: 'file' });
  const critic = box.model('critic', script);
  box.configure({ challenge: false });
  return { box, critic, github, head, push, clone };
}

export const pullRequestInProcess = (options = {}) => pullRequest({ ...options, box: new InProcessSandbox() });
