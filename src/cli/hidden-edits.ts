import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { messageOf } from '../core/errors.js';
import { writePastParent } from '../core/platform/terminal.js';
import { printable } from '../core/text.js';
import { findRepo } from '../git/repo.js';
import { SavedEdits, unreadNotePath } from '../install/hooks/saved-edits.js';
import { type Invocation, tell } from './io.js';

const MOST_NAMES = 10;

/** pre-commit and lint-staged hold a hook's output until it ends, and drop it when they are interrupted. */
function tellAtOnce(text: string): void {
  if (!writePastParent(`\n${printable(text)}\n`)) tell(text);
}

function describe({ copied, folder }: SavedEdits, manager: string): string {
  const names = [...copied].sort();
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return (
    `reviewgate: files were saved during the review, and ${manager} may undo that: ` +
    `${names.slice(0, MOST_NAMES).join(', ')}${more}\nCopies are in ${folder}\n` +
    'After `reviewgate install`, the review waits until hidden edits are back.'
  );
}

/** Runs a hook while `manager` hides unstaged edits, and keeps a copy of whatever is saved meanwhile. */
export async function withEditsCopied(
  { cwd, env, signal }: Invocation,
  manager: string,
  hook: () => Promise<number>,
): Promise<number> {
  const ended = new AbortController();
  signal.addEventListener('abort', () => ended.abort());
  const watching = async (): Promise<SavedEdits | null> => {
    const repo = await findRepo(cwd, env);
    if (!repo) return null;
    const note = unreadNotePath(repo);
    if (existsSync(note)) tell(readFileSync(note, 'utf8').trimEnd());
    rmSync(note, { force: true });
    const edits: SavedEdits = new SavedEdits(repo, performance.timeOrigin, signal, () => {
      const isFirst = !existsSync(note);
      writeFileSync(note, `${printable(describe(edits, manager))}\n`);
      if (isFirst) tellAtOnce(`reviewgate: ${manager} may undo what you save now. Copies go to ${edits.folder}`);
    });
    await edits.copyUntil(ended.signal);
    if (!signal.aborted) rmSync(note, { force: true });
    return edits;
  };
  // A repository that cannot be opened is the hook's to report.
  const watched = watching().catch(() => null);
  try {
    return await hook();
  } finally {
    ended.abort();
    const edits = await watched;
    if (edits?.copied.size) tell(describe(edits, manager));
    if (edits?.failure)
      tell(`reviewgate: a file saved during the review may have no copy: ${messageOf(edits.failure)}`);
  }
}
