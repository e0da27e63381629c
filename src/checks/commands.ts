import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { type Env, withoutRepository } from '../core/env.js';
import type { Finding } from '../core/finding.js';
import { type ProcessRequest, type ProcessResult, runProcess } from '../core/platform/process-group.js';
import { pathFolders, withPath } from '../core/platform/programs.js';
import { oneLine } from '../core/text.js';
import { toFinding } from './hit.js';
import { withoutSecrets } from './mask.js';

/** The end of a failed command's output says why, and has to fit in a report and a fixer's prompt. */
const OUTPUT_CHARACTERS = 6000;
const TOOL_FOLDERS = ['node_modules/.bin', '.venv/bin', '.venv/Scripts', 'venv/bin', 'venv/Scripts'];

export interface CommandResult {
  command: string;
  passed: boolean;
  /** The end of what it printed, without colours or secrets, and how it ended if it failed. */
  output: string;
}

/** `timeoutMs` is for each command. */
type CommandOptions = Pick<ProcessRequest, 'cwd' | 'env' | 'timeoutMs' | 'signal'>;

/** The project's own tools come first, as they do in a package script or an activated environment. */
function environmentIn(cwd: string, env: Env): Env {
  const tools = TOOL_FOLDERS.map((folder) => join(cwd, folder)).filter((folder) => existsSync(folder));
  return withoutRepository(withPath(env, [...tools, ...pathFolders(env)]));
}

function describeFailure({ exitCode, ended, spawnError }: ProcessResult, timeoutMs: number): string | null {
  if (spawnError) return `It could not be started (${spawnError}).`;
  if (ended === 'timeout') return `It was stopped after ${timeoutMs / 1000} s.`;
  if (ended) return 'It was stopped because it printed without end.';
  if (exitCode === 0) return null;
  return exitCode === null ? 'It was ended by a signal.' : `It exited with code ${exitCode}.`;
}

/** Masked before it is cut, or the cut could leave half a secret that no pattern knows. */
async function maskedTail(output: string, room: number): Promise<string> {
  const text = await withoutSecrets(stripVTControlCharacters(output.slice(-10 * OUTPUT_CHARACTERS)).trimEnd());
  return text.length > room ? `…${text.slice(1 - room)}` : text;
}

/** The end of what a command printed, without colours or secrets, and how it ended if it failed. */
export async function describeResult(result: ProcessResult, timeoutMs: number): Promise<string> {
  // stdout and stderr each get half of the room, so that noise on one cannot push out the error on the other.
  const streams = [result.stdout, result.stderr].filter((stream) => stream.trim() !== '');
  const tails = await Promise.all(streams.map((stream) => maskedTail(stream, OUTPUT_CHARACTERS / streams.length)));
  return [...tails, describeFailure(result, timeoutMs)].filter(Boolean).join('\n');
}

/** One after another, since a project's commands often share build output. A failure does not stop the rest. */
export async function runCommands(commands: readonly string[], options: CommandOptions): Promise<CommandResult[]> {
  const results: CommandResult[] = [];
  for (const command of commands) {
    const result = await runProcess({ ...options, command, env: environmentIn(options.cwd, options.env) });
    const passed = describeFailure(result, options.timeoutMs) === null;
    results.push({ command, passed, output: await describeResult(result, options.timeoutMs) });
  }
  return results;
}

export function commandFinding({ command, output }: CommandResult): Finding {
  return toFinding(
    {
      check: 'commands',
      severity: 'P1',
      category: 'check',
      title: `Check failed: ${oneLine(command, 100)}`,
      detail: output,
      suggestion: null,
      file: null,
      lines: [],
      // A dismissal is tied to this output, so that dismissing one failure does not hide a later, different one.
      identity: output,
    },
    (text) => text,
  );
}
