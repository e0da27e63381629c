// The one key that is listened for while a commit waits.
import { execFileSync } from 'node:child_process';
import { existsSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ReadStream } from 'node:tty';
import { statFields } from '../core/liveness.js';

/** A review that ends sooner than this leaves the terminal, and what was typed ahead, alone. */
const OFFER_AFTER_MS = 1000;
/** A key is part of a word if another comes this soon before it, or after it. */
const TYPING_MS = { before: 700, after: 350 };
/** In raw mode the terminal no longer makes signals of these. */
const SIGNALS: Record<string, NodeJS.Signals> = { '\x03': 'SIGINT', '\x1c': 'SIGQUIT', '\x1a': 'SIGTSTP' };

/** A job that the shell runs in the background is stopped if it touches the terminal's modes. */
function isInForeground(): boolean {
  try {
    if (!existsSync('/proc/self/stat'))
      return execFileSync('/bin/ps', ['-o', 'stat=', '-p', String(process.pid)], { encoding: 'utf8' }).includes('+');
    const [, , group, , , terminalGroup] = statFields('self');
    return group === terminalGroup;
  } catch {
    return false;
  }
}

/** Resolves to true if `key` is pressed before `until` aborts. `onOffer` is told when it starts and stops listening. */
export async function waitForKey(
  key: string,
  until: AbortSignal,
  onOffer: (isOffered: boolean) => void,
): Promise<boolean> {
  await sleep(OFFER_AFTER_MS, undefined, { signal: until }).catch(() => {});
  if (until.aborted || !isInForeground()) return false;
  const input = new ReadStream(openSync('/dev/tty', 'r')).setRawMode(true);
  onOffer(true);
  let typedAt = 0;
  let alone: NodeJS.Timeout | undefined;
  const pressed = await new Promise<boolean | NodeJS.Signals>((resolve) => {
    until.addEventListener('abort', () => resolve(false));
    input.on('error', () => resolve(false));
    input.on('data', (chunk: Buffer) => {
      const text = chunk.toString();
      const signal = [...text].map((each) => SIGNALS[each]).find(Boolean);
      clearTimeout(alone);
      if (signal) resolve(signal);
      else if (text.toLowerCase() === key && Date.now() - typedAt > TYPING_MS.before)
        alone = setTimeout(resolve, TYPING_MS.after, true);
      typedAt = Date.now();
    });
  });
  clearTimeout(alone);
  onOffer(false);
  input.setRawMode(false).destroy();
  if (typeof pressed === 'boolean') return pressed;
  // To git as well, as the terminal would have sent it.
  process.kill(0, pressed);
  return waitForKey(key, until, onOffer);
}
