import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Env } from '../../core/env.js';
import { homeDir } from '../../core/paths.js';
import { system } from '../../core/platform/system.js';
import { oneLine } from '../../core/text.js';
import { gitEffect } from './git-arguments.js';
import { readPowerShell } from './powershell-parser.js';
import {
  EVALUATORS,
  HARMLESS,
  isGated,
  mentionsGatedGit,
  parseCall,
  parseGitCall,
  passesOnGit,
  SHELLS,
} from './programs.js';
import { type Command, isKnown, shownWord } from './script.js';
import { readScript } from './shell-parser.js';
import type { PlannedStep } from './simulate.js';
import { CannotSimulate } from './steps.js';

export interface CommandPlan {
  /** Ends with the last commit or push, and is empty when there is none. */
  steps: PlannedStep[];
  /** The folder of each commit or push that was given `REVIEWGATE=0`. */
  skipped: string[];
  summary: string | undefined;
}

/** The state of one shell, which a subshell copies. */
interface Shell {
  cwd: string;
  variables: Record<string, string>;
}

/** Aliases can name each other in a loop. */
const MOST_ALIASES = 10;
const quoted = (words: readonly string[]): string => `\`${oneLine(shownWord(words.join(' ')), 80)}\``;
const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

class Planner {
  readonly plan: CommandPlan = { steps: [], skipped: [], summary: undefined };
  /** Why nothing that comes later can be simulated. */
  private obstacle: string | null = null;
  /** Describes a step that an `&&` chain may skip. Inside the chain it has surely run; after it, it is an obstacle. */
  private conditional: string | null = null;
  private readonly written: string[] = [];

  constructor(
    private readonly text: string,
    private readonly env: Env,
  ) {}

  async commands(commands: Command[], shell: Shell, scriptMayBeSkipped: boolean): Promise<void> {
    if (commands.some(({ after }) => after === '&')) this.obstacle ??= 'a part of it runs in the background';
    let mayBeSkipped = scriptMayBeSkipped;
    for (const [at, command] of commands.entries()) {
      const { after, words } = command;
      if (at > 0 && (after === ';' || after === '||')) {
        this.obstacle ??= this.conditional;
        mayBeSkipped = scriptMayBeSkipped || after === '||';
      }
      this.obstacle ??= command.obstacle ?? null;
      const isPiped = after === '|' || commands[at + 1]?.after === '|';
      const own = isPiped ? { ...shell } : shell;
      for (const inner of command.inner) await this.commands(inner, { ...own }, mayBeSkipped);
      for (const file of command.writes) {
        if (isKnown(file)) this.written.push(resolve(own.cwd, file));
        else this.obstacle ??= `${quoted(words)} writes to a file whose name is not spelt out`;
      }
      const changesState = await this.call(words, own, mayBeSkipped);
      if (changesState && mayBeSkipped) this.conditional ??= `${quoted(words)} may or may not run before it`;
      // In `a || b && c`, c runs whether or not b did.
      if (after === '||') this.obstacle ??= this.conditional;
      mayBeSkipped ||= !changesState;
    }
  }

  /** Returns whether the call changes the simulated state: the folder, the index or a branch. */
  private async call(words: string[], shell: Shell, mayBeSkipped: boolean): Promise<boolean> {
    const { program, args, redirecting, ...call } = parseCall(words);
    const variables = { ...shell.variables, ...call.variables };
    if (redirecting) this.obstacle ??= `it sets ${redirecting}`;
    if (call.isControlled) this.obstacle ??= `it uses ${quoted(words.slice(0, 1))}`;

    if (program === 'git') return this.git(args, { cwd: shell.cwd, variables }, words);
    if (program === 'cd') return this.changeFolder(args, shell, words);
    const script = SHELLS.has(program) ? args[args.findIndex((arg) => /^-[a-z]*c$/.test(arg)) + 1 || -1] : undefined;
    if (script !== undefined && isKnown(script))
      await this.commands(readScript(script, homeDir(this.env)), { ...shell, variables }, mayBeSkipped);
    else if (program === '') shell.variables = variables;
    else if (!HARMLESS.has(program)) {
      const readsScript = script !== undefined || args.every((arg) => arg.startsWith('-'));
      const evaluates = EVALUATORS.has(program) || (SHELLS.has(program) && readsScript);
      const hidesScript = args.some((arg, at) => SHELLS.has(arg) && mentionsGatedGit(args.slice(at).join(' ')));
      const hidesGit = passesOnGit(args) || (!isKnown(program) && passesOnGit(['git', ...args]));
      if (hidesGit || hidesScript || (evaluates && mentionsGatedGit(this.text)))
        throw new CannotSimulate(`git is run through ${quoted(words)}`);
      this.obstacle ??= `${quoted(words)} runs first, and may change files or branches`;
    }
    return false;
  }

  private changeFolder(args: string[], shell: Shell, words: string[]): boolean {
    const [folder = homeDir(this.env), ...more] = args.filter((arg) => arg !== '--');
    const path = resolve(shell.cwd, folder);
    if (more.length === 0 && isFolder(path)) shell.cwd = path;
    else this.obstacle ??= `${quoted(words)} does not name a folder that exists`;
    return true;
  }

  private async git(given: string[], shell: Shell, words: string[], depth = 0): Promise<boolean> {
    const { name, args, folders, oddOption } = parseGitCall(given);
    const cwd = resolve(folders.length > 0 ? realpathSync(shell.cwd) : shell.cwd, ...folders);
    const effect = gitEffect(name, args);
    if (effect === 'harmless') return false;
    if (oddOption) this.obstacle ??= `git is given ${quoted([oddOption])}`;
    if (!isFolder(cwd)) this.obstacle ??= `${quoted(words)} does not name a folder that exists`;

    if (effect === null && depth < MOST_ALIASES) {
      const { git } = await import('../../git/run.js');
      const query = ['config', '--get', `alias.${name}`];
      const alias =
        isKnown(name) && isFolder(cwd) ? await git({ root: cwd, env: this.env }, query, { okCodes: 'any' }) : '';
      if (alias.startsWith('!') ? mentionsGatedGit(alias) : !isKnown(name) && /\b(commit|push)\b/.test(this.text))
        throw new CannotSimulate(`git is run through ${quoted(words)}`);
      const [expanded] = alias.startsWith('!') ? [] : readScript(alias, '~');
      if (expanded) return this.git([...expanded.words, ...args], { ...shell, cwd }, words, depth + 1);
    }
    const step = typeof effect === 'object' ? effect : null;
    const gated = isGated(step?.kind ?? name);
    if (gated && shell.variables.REVIEWGATE === '0') this.plan.skipped.push(cwd);
    else if (gated && this.obstacle) throw new CannotSimulate(this.obstacle);
    else if (step) {
      this.plan.steps.push({ step, cwd, written: [...this.written] });
      const summary = shell.variables.REVIEWGATE_SUMMARY;
      if (summary && isKnown(summary)) this.plan.summary = summary;
      return step.kind !== 'push';
    } else if (gated) throw new CannotSimulate(`${quoted(words)} has a variable, a wildcard or an unusual option`);
    this.obstacle ??= `${quoted(words)} runs first, and may change files or branches`;
    return false;
  }
}

/** The git commands that lead to each commit and push in a shell command. Throws `CannotSimulate` rather than guess. */
export async function planCommand(
  text: string,
  cwd: string,
  env: Env,
  language = system.geminiShell,
): Promise<CommandPlan> {
  const planner = new Planner(text, env);
  const commands = language === 'powershell' ? readPowerShell(text) : readScript(text, homeDir(env));
  await planner.commands(commands, { cwd, variables: env.REVIEWGATE ? { REVIEWGATE: env.REVIEWGATE } : {} }, false);
  const { plan } = planner;
  return { ...plan, steps: plan.steps.slice(0, plan.steps.findLastIndex(({ step }) => isGated(step.kind)) + 1) };
}
