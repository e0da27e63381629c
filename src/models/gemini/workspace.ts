// Gemini takes a run's settings only from its working folder, and reads any GEMINI.md near a file that it touches.

import { constants, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { rename } from '../../core/platform/files.js';

/** Older releases keep these in spite of `enableAgents`, and rewrite a prompt in which an `@` names one. */
const BUILT_IN_AGENTS = ['generalist', 'codebase_investigator', 'cli_help', 'browser_agent'];

const SETTINGS = {
  hooksConfig: { enabled: false },
  skills: { enabled: false },
  experimental: { enableAgents: false },
  agents: { overrides: Object.fromEntries(BUILT_IN_AGENTS.map((name) => [name, { enabled: false }])) },
  context: {
    fileName: 'REVIEWGATE_NONE.md',
    includeDirectoryTree: false,
    fileFiltering: { enableRecursiveFileSearch: false, respectGeminiIgnore: false },
  },
  advanced: { ignoreLocalEnv: true },
};

const CONTEXT_FILES = ['gemini.md', 'reviewgate_none.md'];

export function writeSettings(folder: string, maxAttempts: number, quick = false): void {
  // The user may have switched off the one tool that a quick call needs to keep.
  const general = { maxAttempts, plan: { enabled: false }, ...(quick && { topicUpdateNarration: true }) };
  mkdirSync(join(folder, '.gemini'), { recursive: true });
  writeFileSync(join(folder, '.gemini', 'settings.json'), JSON.stringify({ ...SETTINGS, general }));
}

/** Follows no link, and leaves out the two folders that Gemini's tools stay away from. */
function contextFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return ['.git', '.gemini'].includes(entry.name) ? [] : contextFilesIn(path);
    return CONTEXT_FILES.includes(entry.name.toLowerCase()) ? [path] : [];
  });
}

/** What a reviewer may read: the checkout, or a copy in `spare` without its instructions. Others share the checkout. */
export function readableView(checkout: string, spare: string): string {
  const hidden = new Set(contextFilesIn(checkout));
  if (hidden.size === 0) return checkout;
  const filter = (path: string): boolean => !hidden.has(path) && !['.git', '.gemini'].includes(basename(path));
  cpSync(checkout, spare, { recursive: true, verbatimSymlinks: true, mode: constants.COPYFILE_FICLONE, filter });
  return spare;
}

/** A fixer works in the checkout itself, so the repository's own settings are set aside for as long as it runs. */
export async function withOwnSettings<T>(checkout: string, use: () => Promise<T>, maxAttempts: number): Promise<T> {
  const settings = join(checkout, '.gemini');
  // On macOS and Windows, `.Gemini` is the same folder.
  const folders = readdirSync(checkout).filter((name) => name.toLowerCase() === '.gemini');
  const theirs = [...contextFilesIn(checkout), ...folders.map((name) => join(checkout, name))];
  // Their files wait inside the new settings folder, where Gemini refuses to write.
  const holding = mkdtempSync(`${settings}-`);
  for (const [index, path] of theirs.entries()) rename(path, join(holding, `${index}`));
  rename(holding, settings);
  try {
    writeSettings(checkout, maxAttempts);
    return await use();
  } finally {
    rename(settings, holding);
    for (const [index, path] of [...theirs.entries()].reverse()) {
      mkdirSync(dirname(path), { recursive: true });
      rename(join(holding, `${index}`), path);
    }
    rmSync(holding, { recursive: true });
  }
}
