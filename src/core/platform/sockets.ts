// On Linux, Codex's sandbox cuts the network by refusing nearly every call on a socket, local ones included.
import { networkInterfaces } from 'node:os';

/** Listing the interfaces takes a socket. */
export function refusesSockets(): boolean {
  try {
    if (process.platform === 'linux') networkInterfaces();
    return false;
  } catch {
    return true;
  }
}

// Descriptor 3 takes stdout around the pipe of stderr, 4 takes the exit code, and 5 is the real stdout.
// What the command leaves running would hold the pipes open, so its process group is ended, all but the relays.
const THROUGH_PIPES = `trap '' TERM
relay() { command -p cat; }
run() {
  relay | (trap - TERM; exec "$@" 3>&- 4>&- 5>&-)
  echo $? >&4
  kill -TERM -$$
}
exec 5>&1
exit "$({ { run "$@" 2>&1 >&3 | relay >&2; } 3>&1 | relay >&5; } 4>&1)"`;

/**
 * Node gives a child sockets for its streams. Where those are refused, a child that is itself Node reads nothing and
 * prints nothing, without an error. This is `command` with real pipes in between.
 */
export function throughPipes(command: readonly string[] | string): string[] {
  const words = typeof command === 'string' ? ['/bin/sh', '-c', command] : command;
  return ['/bin/sh', '-c', THROUGH_PIPES, 'sh', ...words];
}
