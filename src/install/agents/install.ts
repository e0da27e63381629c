import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomic } from '../../core/atomic.js';
import { homeDir, userConfigDir } from '../../core/paths.js';
import { pathForShAndNode } from '../../core/platform/hook-shells.js';
import { spareFolder } from '../hooks/program.js';
import { shownPath } from '../hooks/status.js';
import { AGENTS, type Agent, agentFolder, GEMINI, isPresent, type Scope, skillsFolder } from './agents.js';
import { repositoryEntry, userEntry } from './entry.js';
import { hasAgentHook, prepareAgentHook, removeAgentHook, settingsPath } from './hook-settings.js';
import { removeSkills, writeSkills } from './skills.js';

const userLauncher = (scope: Scope): string => join(userConfigDir(scope.env), 'run');
const shown = (scope: Scope, path: string): string => (scope.root === null ? path : shownPath(scope.root, path));

function commandFor({ hook }: Agent, scope: Scope): string {
  return scope.root === null ? userEntry(pathForShAndNode(userLauncher(scope)), hook.name) : repositoryEntry(hook.name);
}

/** Writes skills and hook settings for the agents that are present. Returns a line for each thing done. */
export function installAgents(scope: Scope, options: { onStop: boolean; launcher: string }): string[] {
  const present = AGENTS.filter((agent) => isPresent(agent, scope));
  if (present.length === 0) return ['No coding agent was found (claude, codex, gemini), so none was set up.'];
  const hooked = present.filter(({ hook }) => hook.kind === 'tool' || options.onStop);
  const saves = hooked.map((agent) => prepareAgentHook(agent, scope, commandFor(agent, scope)));
  if (scope.root === null && hooked.length > 0) writeAtomic(userLauncher(scope), options.launcher, 0o755);
  for (const save of saves) save();

  const kept = [...new Set(present.map((agent) => skillsFolder(agent, scope)))].flatMap(writeSkills);
  const lines = present.map((agent) => {
    const hook = hooked.includes(agent)
      ? `, ${agent.hook.event} hook in ${shown(scope, settingsPath(agent, scope))}`
      : '';
    return `${agent.name}: skills in ${shown(scope, skillsFolder(agent, scope))}${hook}`;
  });
  lines.push(...kept.map((path) => `Kept your own ${shown(scope, path)}.`));
  lines.push(...hooked.flatMap(({ hook }) => hook.caveat ?? []));
  if (scope.root !== null && hooked.includes(GEMINI)) {
    lines.push("Gemini reads a repository's hooks only in a folder that you trust; --user covers every folder.");
  }
  return lines;
}

/** Returns a line for each thing removed. */
export function uninstallAgents(scope: Scope, options: { onlyStop: boolean }): string[] {
  const lines: string[] = [];
  for (const agent of AGENTS) {
    const top = scope.root ?? (agent.sharesSkills ? homeDir(scope.env) : agentFolder(agent, scope));
    const skills = skillsFolder(agent, scope);
    if (!options.onlyStop && removeSkills(skills, top)) lines.push(`Removed the skills from ${shown(scope, skills)}.`);
    if (options.onlyStop && agent.hook.kind !== 'stop') continue;
    if (removeAgentHook(agent, scope, scope.root ?? agentFolder(agent, scope))) {
      lines.push(`Removed the ${agent.hook.event} hook from ${shown(scope, settingsPath(agent, scope))}.`);
    }
  }
  if (scope.root === null && !(options.onlyStop && hasAgentHook(GEMINI, scope))) {
    rmSync(userLauncher(scope), { force: true });
    // Only that launcher runs the spare copy.
    rmSync(spareFolder(userConfigDir(scope.env)), { recursive: true, force: true });
  }
  return lines;
}
