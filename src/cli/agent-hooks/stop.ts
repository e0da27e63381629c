import { resolve } from 'node:path';
import { explain } from '../../core/errors.js';
import { textOf } from '../../core/json.js';
import { newsText } from '../../report/background.js';
import { stepsAtStop } from '../../report/next-steps.js';
import { EXIT, type Invocation, say } from '../io.js';
import { skipHook } from '../skip.js';
import { agentHost, readEvent, reportText, tellPerson } from './protocol.js';

async function review(invocation: Invocation, agent: string): Promise<void> {
  const [event, { gateStop }] = await Promise.all([readEvent(invocation), import('../../workflows/stop.js')]);
  const host = agentHost({ ...invocation, cwd: resolve(invocation.cwd, textOf(event.cwd) ?? '') }, agent);
  const stop = { conversation: textOf(event.session_id) ?? '', wasSentBack: event.stop_hook_active === true };
  const outcome = await gateStop(host, stop);
  if (!outcome) return;
  const { report, result, sendBack } = outcome;
  const news = outcome.news.map((each) => `reviewgate: ${newsText(each, sendBack)}`);
  if (sendBack) {
    const own = result === 'blocked' ? [await reportText(invocation, report, 'agent')] : [];
    return say(JSON.stringify({ decision: 'block', reason: [...news, ...own].join('\n') }));
  }
  // Most turns change nothing, and the person has seen that verdict already.
  const isOld = result === 'passed' && report.complete && (report.cached || !report.verdict);
  const own = isOld ? [] : [await reportText(invocation, { ...report, next: stepsAtStop(result, agent) }, 'person')];
  if (news.length + own.length > 0) tellPerson([...news, ...own].join('\n'));
}

/** Runs when Claude Code or Codex is about to hand over. Only findings send it back: exit 2 would too, and for ever. */
export async function stopHook(invocation: Invocation, agent: string): Promise<number> {
  // A model that the gate started must not start the gate.
  if (invocation.env.REVIEWGATE_ROLE) return EXIT.ok;
  if (invocation.env.REVIEWGATE === '0') return skipHook(invocation, `${agent}-stop`);
  await review(invocation, agent).catch((error: unknown) => {
    if (!invocation.signal.aborted) tellPerson(`reviewgate: NOT REVIEWED: ${explain(error)}`);
  });
  return EXIT.ok;
}
