// For what other programs print, which may be cut off, damaged or of another version.
import { stripVTControlCharacters } from 'node:util';
import { sum } from '../core/collections.js';
import { ModelError } from '../core/errors.js';
import { type Fields, fieldsOf, parseJson } from '../core/json.js';
import type { ProcessResult } from '../core/platform/process-group.js';
import { splitLines } from '../core/text.js';

/** Null when none of the values is a number. */
export function sumNumbers(values: readonly unknown[]): number | null {
  const numbers = values.filter((value) => typeof value === 'number');
  return numbers.length > 0 ? sum(numbers) : null;
}

/** The JSON that ends `output`, after whatever a wrapper script or a warning printed first. */
export function trailingJson(output: string): unknown {
  const start = Math.max(output.lastIndexOf('\n{'), output.lastIndexOf('\n['));
  return parseJson(output) ?? parseJson(output.slice(start + 1));
}

/** The events in output that has one JSON object on each line. A damaged one has no fields. */
export function parseEvents(output: string): Fields[] {
  const lines = output.split('\n').filter((line) => line.startsWith('{'));
  return lines.map((line) => fieldsOf(parseJson(line)));
}

/** Makes a `stopWhen` for a process that prints such events, however its output is chunked. */
export function stopAtEvent(shouldStop: (event: Fields) => boolean): (chunk: string) => boolean {
  let unfinished = '';
  return (chunk) => {
    const end = chunk.lastIndexOf('\n') + 1;
    const finished = end > 0 ? unfinished + chunk.slice(0, end) : '';
    unfinished = end > 0 ? chunk.slice(end) : unfinished + chunk;
    return parseEvents(finished).some(shouldStop);
  };
}

/** The end of a program's output, where the cause usually is, without colours, warnings or stack frames. */
function lastWords(output: string): string {
  const lines = splitLines(stripVTControlCharacters(output.slice(-8000)));
  const noise = /^(\s+at |\s*([\]}]\s*)?$|Node\.js v|warning:|Ripgrep is not available)/i;
  const telling = lines.filter((line) => !noise.test(line));
  return telling.slice(-3).join(' ').slice(-500).trim();
}

/** Why a process that gave no better reason failed. */
export function exitReason({ exitCode, stdout, stderr }: ProcessResult): string {
  const how = exitCode === null ? 'it was ended by a signal' : `it exited with code ${exitCode}`;
  // JSON on stdout is the model's answer, whose words say nothing about the failure.
  return lastWords(stderr) || (/\{\s*"/.test(stdout) ? '' : lastWords(stdout)) || how;
}

export function damagedOutput(raw: string): ModelError {
  return new ModelError('BAD_OUTPUT', 'its output is cut off or damaged', { raw });
}

export function noReply(): ModelError {
  return new ModelError('BAD_OUTPUT', 'it ended its turn with no reply');
}
