import { join } from 'node:path';
import { fieldOf, listOf } from '../../core/json.js';
import type { DataPath } from '../edit/data-format.js';
import { json } from '../edit/json.js';
import { openTextFile, saveOrRemove, type TextFile } from '../edit/text-file.js';
import { callsGate } from '../hooks/entry.js';
import { type Agent, agentFolder, type Scope } from './agents.js';

export function settingsPath(agent: Agent, scope: Scope): string {
  return join(agentFolder(agent, scope), agent.hook.file);
}

const groupsOf = (file: TextFile, { hook }: Agent): unknown[] =>
  listOf(json.get(file.text, file.path, ['hooks', hook.event]));

/** Where the gate's hook is in these settings: its whole group, when it has that to itself. */
function findHook(file: TextFile, agent: Agent): { entry: DataPath; whole: DataPath } | null {
  const { name, event } = agent.hook;
  for (const [at, group] of groupsOf(file, agent).entries()) {
    const commands = listOf(fieldOf(group, 'hooks')).map((entry) => String(fieldOf(entry, 'command')));
    const index = commands.findIndex(
      (command) => callsGate(command, name) || (command.includes('reviewgate') && command.endsWith(` ${name}`)),
    );
    if (index < 0) continue;
    const entry = ['hooks', event, at, 'hooks', index];
    return { entry, whole: commands.length === 1 ? entry.slice(0, 3) : entry };
  }
  return null;
}

export function hasAgentHook(agent: Agent, scope: Scope): boolean {
  return findHook(openTextFile(settingsPath(agent, scope)), agent) !== null;
}

/** The command line that the agent runs for the gate's hook, if its settings have one. */
export function agentHookCommand(agent: Agent, scope: Scope): string | null {
  const file = openTextFile(settingsPath(agent, scope));
  const found = findHook(file, agent);
  return found && String(json.get(file.text, file.path, [...found.entry, 'command']));
}

/** Works out the edit now, so that a damaged file is refused before any is written; the result saves it. */
export function prepareAgentHook(agent: Agent, scope: Scope, command: string): () => void {
  const file = openTextFile(settingsPath(agent, scope));
  const { event, matcher, timeout } = agent.hook;
  const found = findHook(file, agent);
  const group = { matcher, hooks: [{ type: 'command', command, timeout }] };
  const edited = found
    ? json.set(file.text, file.path, [...found.entry, 'command'], command)
    : json.set(file.text, file.path, ['hooks', event, groupsOf(file, agent).length], group);
  return () => file.save(edited);
}

/** Returns whether the hook was there. A file that held nothing else goes, with its empty folders below `top`. */
export function removeAgentHook(agent: Agent, scope: Scope, top: string): boolean {
  const file = openTextFile(settingsPath(agent, scope));
  const found = file.text.includes('reviewgate') && findHook(file, agent);
  if (!found) return false;
  saveOrRemove(file, json.remove(file.text, file.path, found.whole), top);
  return true;
}
