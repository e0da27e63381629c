import { resolve } from 'node:path';
import { explain, UsageError } from '../../core/errors.js';
import { fieldsOf, textOf } from '../../core/json.js';
import { type CommandPlan, planCommand } from '../../integrations/gemini-shell/plan.js';
import { CannotSimulate } from '../../integrations/gemini-shell/steps.js';
import type { Host } from '../../review/host.js';
import { EXIT, type Invocation, tell } from '../io.js';
import { isPushGated } from '../push-gated.js';
import { skipHook } from '../skip.js';
import { agentHost, readEvent, reportText, tellPerson } from './protocol.js';

/** Gemini stops the command, and hands stderr to the model. */
const STOP = 2;

async function readPlan(invocation: Invocation): Promise<CommandPlan | null> {
  const event = await readEvent(invocation);
  if ((event.tool_name ?? 'run_shell_command') !== 'run_shell_command') return null;
  const input = fieldsOf(event.tool_input);
  const command = textOf(input.command);
  if (command === null) throw new UsageError("the hook's input has no tool_input.command");
  if (!/git/i.test(command)) return null;
  const cwd = resolve(invocation.cwd, textOf(event.cwd) ?? '', textOf(input.dir_path) ?? '');
  return planCommand(command, cwd, invocation.env);
}

async function gate(invocation: Invocation, { steps, summary }: CommandPlan): Promise<number> {
  const { gateAhead } = await import('../../integrations/gemini-shell/gate.js');
  const env = { ...invocation.env, ...(summary && { REVIEWGATE_SUMMARY: summary }) };
  const notes: string[] = [];
  const onProgress: Host['onProgress'] = ({ stage, who }) =>
    void (stage === 'note' && notes.push(`reviewgate: ${who}`));
  const outcomes = await gateAhead({ ...agentHost({ ...invocation, env }, 'gemini'), onProgress }, steps, isPushGated);
  const stopped = outcomes.find(({ result }) => result !== 'passed');
  if (stopped) {
    tell(
      [...notes, await reportText(invocation, stopped.report, 'agent'), 'No part of your command was run.'].join('\n'),
    );
    return STOP;
  }
  const texts = await Promise.all(
    outcomes.map(({ report, shown }) => (shown ? report.next.join('\n') : reportText(invocation, report, 'person'))),
  );
  if (texts.length > 0) tellPerson([...notes, ...texts].join('\n'));
  return EXIT.ok;
}

async function afterFailure(invocation: Invocation, error: unknown): Promise<number> {
  if (error instanceof CannotSimulate) {
    tell(`reviewgate: NOT RUN. What this command would commit or push cannot be known beforehand: ${error.message}.`);
    tell('Run the other steps first. Then run `git commit` or `git push` as its own command, with names spelt out.');
    return STOP;
  }
  const { afterBreakdown } = await import('../../workflows/hook.js');
  const letThrough = await afterBreakdown(agentHost(invocation, 'gemini'), error).catch(() => null);
  if (letThrough) {
    tellPerson(await reportText(invocation, letThrough.report, 'person'));
    return EXIT.ok;
  }
  tell(`reviewgate: NOT REVIEWED: ${explain(error)}\nThe command was not run. Stop and ask the person.`);
  return STOP;
}

/** Runs before each of Gemini CLI's shell commands, in which git's own hooks are off. */
export async function geminiToolHook(invocation: Invocation): Promise<number> {
  let { cwd } = invocation;
  try {
    const plan = await readPlan(invocation);
    cwd = plan?.steps.at(-1)?.cwd ?? cwd;
    const code = plan && plan.steps.length > 0 ? await gate(invocation, plan) : EXIT.ok;
    if (code !== EXIT.ok) return code;
    for (const folder of plan?.skipped ?? []) await skipHook({ ...invocation, cwd: folder }, 'gemini-tool');
    return code;
  } catch (error) {
    if (invocation.env.REVIEWGATE === '0') return skipHook(invocation, 'gemini-tool');
    return afterFailure({ ...invocation, cwd }, error);
  }
}
