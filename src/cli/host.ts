import type { Trigger } from '../core/report.js';
import { runningAgent } from '../models/author.js';
import type { View } from '../report/render.js';
import type { Host, Person } from '../review/host.js';
import { type Invocation, wantsColor } from './io.js';
import { ProgressDisplay } from './progress.js';
import { type Size, terminalSize } from './terminal-size.js';
import { openTty } from './tty.js';
import { asTyped } from './wording.js';

export function viewFor(invocation: Invocation, stream: Size & { isTTY?: boolean } = process.stdout): View {
  const { env } = invocation;
  return {
    color: wantsColor(stream, env),
    ...terminalSize(stream, env),
    audience: runningAgent(env) ? 'agent' : 'person',
    full: false,
    asTyped: (message) => asTyped(invocation, message),
  };
}

function personAt(invocation: Invocation, display: ProgressDisplay): Person | null {
  const tty = runningAgent(invocation.env) ? null : openTty(invocation.signal);
  if (!tty) return null;
  const person = async (): Promise<Person> => {
    display.stop();
    const { TerminalPerson } = await import('./person.js');
    return new TerminalPerson(tty, viewFor(invocation, tty.output));
  };
  return {
    triage: async (report) => (await person()).triage(report),
    acceptsPatch: async (patch, warnings) => (await person()).acceptsPatch(patch, warnings),
    confirms: async (question) => (await person()).confirms(question),
    async stopsWaiting(until) {
      const { waitForKey } = await import('./key.js');
      return waitForKey('b', until, (isOffered) =>
        display.offer(isOffered ? 'press b to go on in the background' : null),
      );
    },
  };
}

/** Runs `work` with progress on stderr and, at a terminal, a person to ask. `quiet` clears the spinner for output. */
export async function withHost<T>(
  invocation: Invocation,
  trigger: Trigger,
  work: (host: Host, quiet: () => void) => Promise<T>,
): Promise<T> {
  const display = new ProgressDisplay(invocation);
  const host: Host = {
    ...invocation,
    trigger,
    person: personAt(invocation, display),
    onProgress: (progress) => display.show(progress),
  };
  try {
    return await work(host, () => display.stop());
  } finally {
    display.stop();
  }
}
