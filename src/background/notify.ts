import type { Env } from '../core/env.js';
import { runProcess } from '../core/platform/process-group.js';
import { findExecutable } from '../core/platform/programs.js';
import { oneLine } from '../core/text.js';

const PATIENCE_MS = 5000;
const APPLESCRIPT = ['on run argv', 'display notification (item 2 of argv) with title (item 1 of argv)', 'end run'];

// The text holds a model's words, so it is always an argument, and never a script or markup.
const NOTIFIERS: Record<string, (title: string, body: string) => string[]> = {
  'notify-send': (title, body) => [
    '--app-name',
    'reviewgate',
    '--',
    title,
    body.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`).replaceAll('\\', '\\\\'),
  ],
  osascript: (title, body) => [...APPLESCRIPT.flatMap((line) => ['-e', line]), title, body],
};

/** Shows a desktop notification, where the system has a command for it. */
export async function notify(title: string, body: string, cwd: string, env: Env): Promise<void> {
  for (const [name, argumentsFor] of Object.entries(NOTIFIERS)) {
    const program = findExecutable(name, env);
    if (!program) continue;
    const command = [program, ...argumentsFor(oneLine(title, 100), oneLine(body, 1500))];
    await runProcess({ command, cwd, env, timeoutMs: PATIENCE_MS });
    return;
  }
}
