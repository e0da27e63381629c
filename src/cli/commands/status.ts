import { Queue } from '../../background/queue.js';
import { plural } from '../../core/text.js';
import { openRepo } from '../../git/repo.js';
import { renderJson } from '../../report/json.js';
import { renderStatus, statusResult } from '../../report/status.js';
import { openStore } from '../../store/store.js';
import { cancelBackground, statusOf } from '../../workflows/background/status.js';
import { viewFor, withHost } from '../host.js';
import { EXIT, exitFor, type Invocation, say, tell } from '../io.js';
import { writeResult } from '../output.js';

export async function statusCommand(
  invocation: Invocation,
  flags: { wait?: boolean; format?: 'text' | 'json' },
): Promise<number> {
  const status = await withHost(invocation, 'background', (host) => statusOf(host, flags));
  writeResult(invocation, flags.format === 'json' ? renderJson(status) : renderStatus(status, viewFor(invocation)));
  return exitFor({ result: statusResult(status) });
}

export async function cancelCommand({ cwd, env }: Invocation): Promise<number> {
  const count = await cancelBackground(new Queue(openStore(await openRepo(cwd, env), env, tell)));
  say(
    count > 0
      ? `Cancelled the review of ${plural(count, 'commit')}. The push reviews what is unread.`
      : 'No review is running in the background.',
  );
  return EXIT.ok;
}
