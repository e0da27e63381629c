import { UsageError } from '../../core/errors.js';
import { oneLine } from '../../core/text.js';
import { openRepo } from '../../git/repo.js';
import { backlogMarkdown, backlogText } from '../../report/backlog.js';
import { renderJson } from '../../report/json.js';
import { listBacklog } from '../../store/backlog.js';
import { openStore } from '../../store/store.js';
import { deferByIds, fixBacklog } from '../../workflows/backlog.js';
import { EXIT, type Invocation, say, tell } from '../io.js';
import { checkOutputPath, formatOf, storeHere, writeResult } from '../output.js';
import { type ReviewFlags, reportOn, reviewOptions } from '../review.js';

interface BacklogFlags extends ReviewFlags {
  format?: 'text' | 'json' | 'markdown';
  output?: string;
  fix?: boolean;
  publish?: boolean;
}

export async function backlogCommand(invocation: Invocation, flags: BacklogFlags): Promise<number> {
  if (flags.publish) return (await import('./publish.js')).publishBacklogCommand(invocation);
  if (flags.fix) return reportOn(invocation, 'run', flags, (host) => fixBacklog(host, reviewOptions(flags)));
  checkOutputPath(invocation, flags.output);
  const repo = await openRepo(invocation.cwd, invocation.env);
  const items = await listBacklog(repo, openStore(repo, invocation.env, tell));
  const format = formatOf(flags);
  const forPeople = format === 'markdown' ? backlogMarkdown : backlogText;
  const text = format === 'json' ? renderJson({ schemaVersion: 1, items }) : forPeople(items);
  writeResult(invocation, text, flags.output);
  return EXIT.ok;
}

export async function deferCommand(
  invocation: Invocation,
  ids: string[],
  { all = false }: { all?: boolean },
): Promise<number> {
  if (all === ids.length > 0)
    throw new UsageError('give the ids of findings, or --all', '`reviewgate show` lists them.');
  const added = deferByIds(await storeHere(invocation), all ? 'all' : ids);
  for (const { id, priority, finding } of added) say(`Deferred ${id} ${priority} ${oneLine(finding.title)}`);
  if (added.length === 0) say('Nothing new to defer.');
  return EXIT.ok;
}
