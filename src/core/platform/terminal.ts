// The person's terminal. A hook's stdin is never it, so it is opened by name. Opening throws where there is none.
import { closeSync, constants, openSync, statSync, writeSync } from 'node:fs';
import { ReadStream, WriteStream } from 'node:tty';
import { processFacts } from './process-table.js';
import { isWindows } from './system.js';

const [KEYS, SCREEN] = isWindows ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];

// Windows lets a console's modes be read or set only through a handle that can both read and write.
export const openKeyboard = (): ReadStream => new ReadStream(openSync(KEYS, 'r+'));
export const openScreen = (): WriteStream => new WriteStream(openSync(SCREEN, 'r+'));

/** Writes to the terminal or else, on Linux, to the pipe that is the parent's stderr. False if there is neither. */
export function writePastParent(text: string): boolean {
  return [SCREEN, `/proc/${process.ppid}/fd/2`].some((path) => {
    try {
      if (path !== SCREEN && statSync(path).isFile()) return false;
      const fd = openSync(path, constants.O_WRONLY | constants.O_NONBLOCK);
      writeSync(fd, text);
      closeSync(fd);
      return true;
    } catch {
      return false;
    }
  });
}

/** A job that a Unix shell runs in the background is stopped if it touches the terminal's modes. */
export const mayReadKeys = (): boolean => isWindows || processFacts(process.pid)?.isInForeground === true;

/** Does what a terminal does with Ctrl-C and its kin when it is not in raw mode: git gets the signal as well. */
export function signalJob(signal: NodeJS.Signals): void {
  if (!isWindows) process.kill(0, signal);
  else if (signal === 'SIGINT') process.emit(signal, signal);
}
