// The one key that is listened for while a commit waits.
import { setTimeout as sleep } from 'node:timers/promises';
import { mayReadKeys, openKeyboard, signalJob } from '../core/platform/terminal.js';

/** A review that ends sooner than this leaves the terminal, and what was typed ahead, alone. */
const OFFER_AFTER_MS = 1000;
/** A key is part of a word if another comes this soon before it, or after it. */
const TYPING_MS = { before: 700, after: 350 };
/** In raw mode the terminal no longer makes signals of these. */
const SIGNALS: Record<string, NodeJS.Signals> = { '\x03': 'SIGINT', '\x1c': 'SIGQUIT', '\x1a': 'SIGTSTP' };

/** Resolves to true if `key` is pressed before `until` aborts. `onOffer` is told when it starts and stops listening. */
export async function waitForKey(
  key: string,
  until: AbortSignal,
  onOffer: (isOffered: boolean) => void,
): Promise<boolean> {
  await sleep(OFFER_AFTER_MS, undefined, { signal: until }).catch(() => {});
  if (until.aborted || !mayReadKeys()) return false;
  const input = openKeyboard().setRawMode(true);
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
  signalJob(pressed);
  return waitForKey(key, until, onOffer);
}
