import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { withEmptyFolder } from '../folders.js';
import { isolatedPlace } from '../isolation.js';
import { runGit } from '../run.js';

/** A file or a link, byte for byte. Null stands for none. */
export interface FileState {
  link: boolean;
  /** Permission bits. */
  mode: number;
  /** One character for each byte (latin1), so that it compares with `===` and fits in JSON. */
  data: string;
}

export const CLASH = Symbol('clash');

export function sameData(a: FileState | null, b: FileState | null): boolean {
  return a?.link === b?.link && a?.data === b?.data;
}

export function sameContent(a: FileState | null, b: FileState | null): boolean {
  return sameData(a, b) && a?.mode === b?.mode;
}

function splitKeepingEndings(data: string): [text: string, ending: string][] {
  return data.split(/(?<=\n)/).map((line) => {
    const ending = line.endsWith('\r\n') ? '\r\n' : line.endsWith('\n') ? '\n' : '';
    return [line.slice(0, line.length - ending.length), ending];
  });
}

/**
 * git takes a file as unchanged whichever line endings it has on disk, under `autocrlf` or `text`. Both sides of the
 * change get the endings that the file really has, unless changing them is part of the change.
 */
function matchLineEndings(current: FileState | null, sides: (FileState | null)[]): (FileState | null)[] {
  if (!current || [current, ...sides].some((side) => side?.link || side?.data.includes('\0'))) return sides;
  const endings = new Set(
    sides.flatMap((side) => splitKeepingEndings(side?.data ?? '').flatMap(([, ending]) => ending || [])),
  );
  const lines = splitKeepingEndings(current.data).filter(([, ending]) => ending !== '');
  if (endings.size !== 1 || lines.every(([, ending]) => endings.has(ending))) return sides;
  const usual = lines.filter(([, ending]) => ending === '\r\n').length * 2 > lines.length ? '\r\n' : '\n';
  const known = new Map(lines);
  const convert = (data: string): string =>
    splitKeepingEndings(data)
      .map(([text, ending]) => text + (ending && (known.get(text) ?? usual)))
      .join('');
  return sides.map((side) => side && { ...side, data: convert(side.data) });
}

function mergeMode(current: number, from: number, to: number): number {
  if (current === from) return to;
  if ((from & 0o100) === (to & 0o100)) return current;
  return to & 0o100 ? current | ((current & 0o444) >> 2) : current & ~0o111;
}

function mergeText(env: Env, texts: Record<'current' | 'from' | 'to', string>): Promise<string | null> {
  return withEmptyFolder(env, async (dir) => {
    for (const [name, text] of Object.entries(texts)) writeFileSync(join(dir, name), text, 'latin1');
    const args = ['merge-file', '--stdout', '--quiet', 'current', 'from', 'to'];
    // Conflicts and binary content both end in a code other than 0.
    const { exitCode, stdout } = await runGit(isolatedPlace(dir, env), args, { okCodes: 'any' });
    return exitCode === 0 ? stdout.toString('latin1') : null;
  });
}

/** `current` with the change from `before` to `after` made in it. */
export async function mergeContent(
  env: Env,
  current: FileState | null,
  before: FileState | null,
  after: FileState | null,
): Promise<FileState | null | typeof CLASH> {
  const [from = null, to = null] = sameData(current, before)
    ? [before, after]
    : matchLineEndings(current, [before, after]);
  if (!current || !from || !to || current.link || from.link || to.link) {
    if (sameData(current, from)) return to;
    return sameData(current, to) ? current : CLASH;
  }
  const mode = mergeMode(current.mode, from.mode, to.mode);
  if (current.data === from.data) return { ...to, mode };
  if (current.data === to.data || from.data === to.data) return { ...current, mode };
  const data = await mergeText(env, { current: current.data, from: from.data, to: to.data });
  return data === null ? CLASH : { link: false, mode, data };
}
