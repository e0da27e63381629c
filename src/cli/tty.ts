import { closeSync, constants, openSync, readSync } from 'node:fs';
import { ReadStream, WriteStream } from 'node:tty';

/** The person's terminal. A hook's stdin is never it, so it is opened by name. */
export interface Tty {
  output: Pick<WriteStream, 'write' | 'isTTY' | 'columns' | 'rows'>;
  /** The line typed, trimmed; null at end of input. */
  ask(question: string): Promise<string | null>;
}

/** Keys pressed during a long review must not answer a question that nobody has read yet. */
function discardTypeAhead(input: ReadStream): void {
  const fd = openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK);
  // In raw mode a line without its Enter can be read too.
  input.setRawMode(true);
  try {
    while (readSync(fd, Buffer.alloc(1024)) > 0);
  } catch {
    // EAGAIN: nothing is left.
  } finally {
    input.setRawMode(false);
    closeSync(fd);
  }
}

/** Null where there is nobody to ask. */
export function openTty(signal: AbortSignal): Tty | null {
  if (!process.stderr.isTTY) return null;
  let output: WriteStream;
  try {
    output = new WriteStream(openSync('/dev/tty', 'w'));
  } catch {
    return null;
  }
  return {
    output,
    async ask(question) {
      const { createInterface } = await import('node:readline');
      signal.throwIfAborted();
      const input = new ReadStream(openSync('/dev/tty', 'r'));
      discardTypeAhead(input);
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
