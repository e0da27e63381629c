import type { Env } from '../core/env.js';
import { openScreen } from '../core/platform/terminal.js';

export interface Size {
  columns?: number;
  rows?: number;
}

/** For a log or an editor's panel, where nothing scrolls out of reach. */
const WITHOUT_TERMINAL = { width: 100, height: 60 };

let controlling: Size | undefined;

/** A hook manager pipes both of a hook's streams, and prints what they held on its own terminal. */
function controllingTerminal(): Size {
  try {
    const terminal = openScreen();
    const { columns, rows } = terminal;
    terminal.destroy();
    return { columns, rows };
  } catch {
    return {};
  }
}

/** The size of the terminal on which what is written to `stream` will be read. */
export function terminalSize(stream: Size, env: Env): { width: number; height: number } {
  let size = [stream, process.stderr].find(({ columns }) => columns);
  if (!size && env.TERM && env.TERM !== 'dumb') size = controlling ??= controllingTerminal();
  const declared = (value = ''): number => (/^\d{1,4}$/.test(value) ? Number(value) : 0);
  return {
    width: size?.columns || declared(env.COLUMNS) || WITHOUT_TERMINAL.width,
    height: size?.rows || declared(env.LINES) || WITHOUT_TERMINAL.height,
  };
}
