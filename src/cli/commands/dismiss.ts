import { UsageError } from '../../core/errors.js';
import { oneLine } from '../../core/text.js';
import { dismissFinding, undoDismissal } from '../../workflows/dismiss.js';
import { withHost } from '../host.js';
import { EXIT, type Invocation, say } from '../io.js';
import { storeHere } from '../output.js';
import { asTyped } from '../wording.js';

export async function dismissCommand(
  invocation: Invocation,
  id: string,
  flags: { reason?: string; undo?: boolean; config?: string },
): Promise<number> {
  if (flags.undo) {
    const finding = undoDismissal(await storeHere(invocation), id);
    say(`${finding.id} counts again: ${oneLine(finding.title)}`);
    return EXIT.ok;
  }
  const { reason } = flags;
  if (reason === undefined)
    throw new UsageError('a dismissal needs a reason', `Use it as: reviewgate dismiss ${id} --reason "…"`);
  const { finding, dismissed, answer } = await withHost(invocation, 'run', (host) =>
    dismissFinding(host, id, reason, flags.config),
  );
  say(`${dismissed ? 'Dismissed' : 'Not dismissed:'} ${finding.id} ${oneLine(finding.title)}`);
  if (answer) say(answer);
  if (dismissed)
    say(asTyped(invocation, `It counts again if that code changes, or after: reviewgate dismiss ${finding.id} --undo`));
  return dismissed ? EXIT.ok : EXIT.blocked;
}
