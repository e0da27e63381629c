import { fstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { decodeProse, unsureEncodingNotice } from '../core/encoding.js';
import { systemCode, UsageError } from '../core/errors.js';
import { MEGABYTE, megabytes, readAtMost } from '../core/sizes.js';
import { type Invocation, tell } from './io.js';

const MAX_INPUT_BYTES = 16 * MEGABYTE;

function tooLarge(name: string): UsageError {
  return new UsageError(`${name} is over ${megabytes(MAX_INPUT_BYTES)}`, 'Send a part of it.');
}

export async function readStdin({ signal }: Invocation): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of addAbortSignal(signal, process.stdin) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_INPUT_BYTES) throw tooLarge('the input');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Whether input was piped or redirected. A socket counts only if it speaks soon: agents leave theirs open and silent. */
export async function hasPipedInput(): Promise<boolean> {
  const stdin = fstatSync(0);
  if (!stdin.isSocket()) return stdin.isFIFO() || stdin.isFile();
  const spoke = await new Promise<boolean>((settle) => {
    const timer = setTimeout(settle, 1000, false);
    process.stdin.once('readable', () => {
      clearTimeout(timer);
      settle(process.stdin.readableLength > 0);
    });
  });
  if (!spoke) process.stdin.destroy();
  return spoke;
}

function readFile({ cwd }: Invocation, name: string): Buffer {
  try {
    const bytes = readAtMost(resolve(cwd, name), MAX_INPUT_BYTES);
    if (!bytes) throw tooLarge(name);
    return bytes;
  } catch (error) {
    const why =
      { ENOENT: 'there is no such file', EISDIR: 'it is a folder' }[systemCode(error) ?? ''] ?? systemCode(error);
    throw why ? new UsageError(`cannot read ${name}: ${why}`, 'Name a text file.') : error;
  }
}

/** A text file that the user named, or stdin for `-`. */
export async function readText(invocation: Invocation, name: string): Promise<string> {
  const shown = name === '-' ? 'the input' : name;
  const read = decodeProse(name === '-' ? await readStdin(invocation) : readFile(invocation, name));
  if (!read) throw new UsageError(`${shown} is binary, not text`, 'Export it as text or Markdown first.');
  if (read.guessed) tell(`reviewgate: ${unsureEncodingNotice(shown, read.guessed)}`);
  return read.text;
}
