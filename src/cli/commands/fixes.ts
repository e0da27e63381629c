import { undoFix } from '../../git/apply.js';
import { applySavedFix } from '../../workflows/apply.js';
import { openSettledRepo } from '../../workflows/hook.js';
import { withHost } from '../host.js';
import { EXIT, type Invocation, say, tell } from '../io.js';
import { asTyped } from '../wording.js';

export async function applyCommand(invocation: Invocation, run: string | undefined): Promise<number> {
  const result = await withHost(invocation, 'run', (host) => applySavedFix(host, run));
  if ('needsYes' in result) {
    tell(
      `reviewgate: refused: this fix needs a person's yes, because ${result.needsYes.join('; ')}. Nothing was changed.`,
    );
    tell(
      'Stop and ask the person. In their own terminal they can read it with `reviewgate show`, and run `reviewgate apply`.',
    );
    return EXIT.blocked;
  }
  if (!result.applied) {
    tell(`reviewgate: the fix clashes with edits in ${result.clashes.join(', ')}. Nothing was changed.`);
    tell(asTyped(invocation, 'See the patch with `reviewgate show`, or make a new one with `reviewgate run --fix`.'));
    return EXIT.blocked;
  }
  if (result.paths.length === 0) say('The saved fix is already applied.');
  else
    say(
      `Applied${result.staged ? ' and staged' : ''}: ${result.paths.join(', ')}\nTake it back: ${asTyped(invocation, 'reviewgate undo')}`,
    );
  return EXIT.ok;
}

export async function undoCommand(invocation: Invocation): Promise<number> {
  const result = await undoFix(await withHost(invocation, 'run', (host) => openSettledRepo(host)), invocation.signal);
  if (result.undone) {
    say(`Took the fix back: ${result.paths.join(', ')}`);
    return EXIT.ok;
  }
  tell(`reviewgate: the fixed lines have been edited since, in ${result.clashes.join(', ')}. Nothing was changed.`);
  tell(asTyped(invocation, '`reviewgate show` prints the patch, to take it back by hand.'));
  return EXIT.blocked;
}
