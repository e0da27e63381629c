import { spawnSync } from 'node:child_process';
import { findTool } from '../support/tools.mjs';

/** The command that runs the words after it in a new Linux namespace of that kind, or null if this machine makes none. */
function inNamespace(kind, [tool, ...setUp]) {
  const [unshare, program] = ['unshare', tool].map(findTool);
  if (!unshare || !program) return null;
  const asRoot = process.getuid() === 0 ? [] : ['--map-root-user'];
  const args = [...asRoot, `--${kind}`, 'sh', '-c', `"$0" ${setUp.join(' ')} && exec "$@"`, program];
  return spawnSync(unshare, [...args, 'true']).status === 0 ? [unshare, ...args] : null;
}

export const loopbackOnly = () => inNamespace('net', ['ip', 'link', 'set', 'lo', 'up']);
export const withoutProc = () => inNamespace('mount', ['mount', '-t', 'tmpfs', 'none', '/proc']);
