import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { ReadStream, WriteStream } from 'node:tty';
import { openKeyboard, openScreen } from '../core/platform/terminal.js';

/** Windows hands keys over from another thread, a moment after they are asked for. */
const DRAIN_MS = 100;

/** The person's terminal. */
export interface Tty {
  output: Pick<WriteStream, 'write' | 'isTTY' | 'columns' | 'rows'>;
  /** The line typed, trimmed; null at end of input. */
  ask(question: string): Promise<string | null>;
}

/** Keys pressed during a long review must not answer a question that nobody has read yet. */
async function discardTypeAhead(input: ReadStream): Promise<void> {
  // In raw mode a line without its Enter can be read too.
  input.setRawMode(true).resume();
  await sleep(DRAIN_MS);
  // On a busy machine the timer may have come before the first read.
  await nextTurn();
  input.pause().setRawMode(false);
}

/** Null where there is nobody to ask. */
export function openTty(signal: AbortSignal): Tty | null {
  if (!process.stderr.isTTY) return null;
  let output: WriteStream;
  try {
    output = openScreen();
  } catch {
    return null;
  }
  return {
    output,
    async ask(question) {
      const { createInterface } = await import('node:readline');
      signal.throwIfAborted();
      const input = openKeyboard();
      await discardTypeAhead(input);
      output.write(question);
      // The terminal's own line editing stays on, so Ctrl-C remains a signal to git as well.
      const lines = createInterface({ input, terminal: false, signal });
      try {
        const answer = await new Promise<string | null>((resolve) => {
          lines.once('line', (line) => resolve(line.trim())).once('close', () => resolve(null));
        });
        signal.throwIfAborted();
        // Ctrl-D leaves the cursor on the question's line.
        if (answer === null) output.write('\n');
        return answer;
      } finally {
        lines.close();
        input.destroy();
      }
    },
  };
}
