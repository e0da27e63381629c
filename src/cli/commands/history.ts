import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { userCacheDir } from '../../core/paths.js';
import { startDetached } from '../../core/platform/detached.js';
import { system } from '../../core/platform/system.js';
import type { Report } from '../../core/report.js';
import { printable } from '../../core/text.js';
import { runningAgent } from '../../models/author.js';
import { withoutAllowSteps } from '../../report/excuses.js';
import { renderJson } from '../../report/json.js';
import { renderLog } from '../../report/log.js';
import { renderStats } from '../../report/stats.js';
import { computeStats } from '../../report/totals.js';
import { findRun, pastRuns } from '../../workflows/history.js';
import { viewFor } from '../host.js';
import { EXIT, type Invocation, tell } from '../io.js';
import { checkOutputPath, type OutputOptions, printReport, storeHere, writeResult } from '../output.js';

/** The page quotes the user's code, so its folder is private. */
function ownPage({ env }: Invocation): string {
  const folder = join(userCacheDir(env), 'pages');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return join(folder, 'report.html');
}

export async function showCommand(
  invocation: Invocation,
  run: string | undefined,
  flags: OutputOptions & { raw?: boolean; open?: boolean },
): Promise<number> {
  checkOutputPath(invocation, flags.output);
  const { report: stored, replies } = findRun(await storeHere(invocation), tell, run);
  const report = runningAgent(invocation.env) ? withoutAllowSteps(stored) : stored;
  if (flags.raw) {
    const sections = replies.map(
      ({ cycle, role, model, text }) => `===== cycle ${cycle} · ${role} · ${model} =====\n${text}`,
    );
    const none = `Run ${report.id} got no reply${report.cached ? ': its verdict came from an earlier run (see `reviewgate log`)' : ''}.`;
    writeResult(invocation, printable(sections.join('\n') || none), flags.output);
  } else if (flags.open) {
    const output = resolve(invocation.cwd, flags.output ?? ownPage(invocation));
    await printReport(invocation, report, { format: 'html', output }, true);
    if (!startDetached([invocation.env.BROWSER || system.opener, output], invocation, { hasWindow: true }))
      tell('reviewgate: no browser could be started. Open that file by hand, or set BROWSER.');
  } else {
    await printReport(invocation, report, flags, true);
  }
  return EXIT.ok;
}

export async function logCommand(
  invocation: Invocation,
  { limit, format }: { limit: number; format?: 'text' | 'json' },
): Promise<number> {
  const reports: Report[] = [];
  for (const { report } of pastRuns(await storeHere(invocation), tell)) {
    if (reports.push(report) === limit) break;
  }
  writeResult(invocation, format === 'json' ? renderJson(reports) : renderLog(reports, viewFor(invocation)));
  return EXIT.ok;
}

export async function statsCommand(invocation: Invocation, { format }: { format?: 'text' | 'json' }): Promise<number> {
  const store = await storeHere(invocation);
  const reports = Array.from(pastRuns(store, tell), ({ report }) => report);
  const stats = computeStats(reports, new Set(store.dismissals.all().map(({ finding }) => finding.id)));
  writeResult(invocation, format === 'json' ? renderJson(stats) : renderStats(stats, viewFor(invocation)));
  return EXIT.ok;
}
