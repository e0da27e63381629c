// What a scripted model does, whether it answers in a process of its own (scripted-model.mjs) or in the test's.
//
// A script has a list of steps for each role: { "review": [...], "challenge": [...], "fix": [...], "ask": [...] }.
// Each call takes its role's next step, and the last one repeats. A step with "when" is taken out of turn, by any
// call whose prompt holds that text. A step may have:
//   "reply": printed, as JSON unless it is a string; $OPEN_IDS inside a JSON array becomes the ids under review
//   "write": { path: content, or null to delete }    "sh": a shell command    "read": paths to record with the call
//   "delayMs", "stderr", "exit"
import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const UNSCRIPTED = { challenge: { reply: { outcome: 'confirmed', reason: 'It does fail.' } } };

export const callLog = (scriptFile) => `${scriptFile}.calls`;

/** The step that the script in `scriptFile` has for this call, if any. */
export function nextStep(scriptFile, { role, prompt }) {
  const steps = JSON.parse(readFileSync(scriptFile, 'utf8'))[role] ?? [];
  const inTurn = steps.filter((step) => !step.when);
  const earlier = readFileSync(callLog(scriptFile), 'utf8')
    .split('\n')
    .filter((line) => line.startsWith(`{"role":"${role}"`)).length;
  return steps.find(({ when }) => when && prompt.includes(when)) ?? inTurn[Math.min(earlier, inTurn.length - 1)];
}

/** Records the call and carries out its step. `shell` runs the step's command, and throws if that fails. */
export async function takeStep(scriptFile, call, scripted, { shell, signal }) {
  const { role, prompt, cwd } = call;
  const step = scripted ?? UNSCRIPTED[role] ?? { stderr: `no step for the role ${role}`, exit: 1 };
  const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : null);
  const files = Object.fromEntries((step.read ?? []).map((path) => [path, read(resolve(cwd, path))]));
  appendFileSync(callLog(scriptFile), `${JSON.stringify({ role, ...call, files })}\n`);

  if (step.delayMs) await sleep(step.delayMs, undefined, { signal });
  for (const [name, content] of Object.entries(step.write ?? {})) {
    const path = resolve(cwd, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content === null) rmSync(path);
    else writeFileSync(path, content);
  }
  if (step.sh) await shell(step.sh);

  const openIds = [...prompt.matchAll(/^- id ([0-9a-f]{6})\b/gm)].map((match) => `"${match[1]}"`).join(',');
  const reply = typeof step.reply === 'string' ? step.reply : (JSON.stringify(step.reply) ?? '');
  return { stdout: reply.replace('"$OPEN_IDS"', openIds), stderr: step.stderr ?? '', exitCode: step.exit ?? 0 };
}
