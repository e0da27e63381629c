import { Command, CommanderError, Option } from 'commander';
import { SEVERITIES } from '../core/finding.js';
import { packageVersion } from '../core/paths.js';
import { printable } from '../core/text.js';
import {
  count,
  FLAG_GROUPS,
  formatFlag,
  list,
  repeated,
  shard,
  tokens,
  withConfigFlag,
  withModelFlags,
  withOutputFlags,
  withReviewFlags,
} from './flags.js';
import { EXIT, type Invocation } from './io.js';

/** The parser checks a command's arguments against its declaration; the handler's own signature types them. */
type Handler = (invocation: Invocation, ...args: never[]) => Promise<number>;

/** Each command's code, loaded only when it runs. */
const HANDLERS = {
  apply: async () => (await import('./commands/fixes.js')).applyCommand,
  ask: async () => (await import('./commands/ask.js')).askCommand,
  audit: async () => (await import('./commands/audit.js')).auditCommand,
  backlog: async () => (await import('./commands/backlog.js')).backlogCommand,
  cancel: async () => (await import('./commands/status.js')).cancelCommand,
  config: async () => (await import('./commands/config.js')).configCommand,
  defer: async () => (await import('./commands/backlog.js')).deferCommand,
  dismiss: async () => (await import('./commands/dismiss.js')).dismissCommand,
  doctor: async () => (await import('./commands/doctor.js')).doctorCommand,
  eval: async () => (await import('./commands/eval.js')).evalCommand,
  hook: async () => (await import('./commands/hook.js')).hookCommand,
  install: async () => (await import('./commands/install.js')).installCommand,
  log: async () => (await import('./commands/history.js')).logCommand,
  mcp: async () => (await import('./commands/mcp.js')).mcpCommand,
  publish: async () => (await import('./commands/publish.js')).publishCommand,
  run: async () => (await import('./commands/run.js')).runCommand,
  show: async () => (await import('./commands/history.js')).showCommand,
  stats: async () => (await import('./commands/history.js')).statsCommand,
  status: async () => (await import('./commands/status.js')).statusCommand,
  undo: async () => (await import('./commands/fixes.js')).undoCommand,
  uninstall: async () => (await import('./commands/uninstall.js')).uninstallCommand,
  watch: async () => (await import('./commands/watch.js')).watchCommand,
} satisfies Record<string, () => Promise<Handler>>;

type CommandName = keyof typeof HANDLERS;

/** Declares a command. Its usage starts with its name in `HANDLERS`. */
type Define = (usage: CommandName | `${CommandName} ${string}`, description: string) => Command;

function defineSetUp(define: Define): void {
  define('install', 'add the git hooks')
    .option('--hooks <a,b>', 'only these of pre-commit and pre-push')
    .option('--background', 'in this clone, commits do not wait for their review; the push does')
    .option('--no-background', 'in this clone, commits wait')
    .option('--agents', "coding agents' skills and hooks too")
    .option('--user', 'with --agents: for you, not for this repository')
    .option('--on-stop', 'with --agents: review before the agent hands its work over');
  define('uninstall', 'take out the hooks and skills that install added here')
    .option('--hooks <a,b>', 'only these git hooks')
    .option('--agents', "only the coding agents' skills and hooks")
    .option('--user', 'those in your own agent settings instead')
    .option('--on-stop', 'only the Stop hooks');
  withConfigFlag(define('doctor', 'check git, the hooks, the config and each model')).option(
    '--live',
    'send one tiny review',
  );
  withConfigFlag(define('config', "print the config in force, with each value's origin"))
    .option('--init', 'write a .reviewgaterc')
    .addOption(formatFlag(['text', 'json']));
}

function defineReviews(define: Define): void {
  const run = define('run [paths...]', 'review a change (default: staged, else uncommitted)')
    .optionsGroup(FLAG_GROUPS.what)
    .option('--staged', 'what is staged')
    .option('--unstaged', 'edits that are not staged')
    .option('--uncommitted', 'both, with untracked files')
    .option('--commit <rev>', 'one commit')
    .option('--base <ref>', 'everything since the merge base with <ref>')
    .option('--range <a..b>', 'a range of commits')
    .option('--pr <n>', 'a pull request on GitHub', count)
    .option('--run-checks', "with --pr: run the config's checks, and proofs, on its code")
    .option('--prove', 'write a test for each blocking finding, and run it in a sandbox')
    .option('--doc <file>', 'a plan, spec or design; - reads stdin')
    .optionsGroup(FLAG_GROUPS.how)
    .option('--summary <text>', 'what the change is meant to do')
    .optionsGroup(FLAG_GROUPS.fix)
    .option('--fix', 'fix what blocks, and apply a fix that passes')
    .option('--amend', 'with --commit HEAD --fix: rewrite that commit');
  withReviewFlags(run);

  const audit = define('audit [paths...]', 'review a whole code base')
    .optionsGroup(FLAG_GROUPS.what)
    .option('--ext <a,b>', 'only files with these endings', list)
    .option('--budget <tokens>', 'send at most about this many tokens, riskiest files first', tokens)
    .option('--shard <i/n>', 'audit one share of the files', shard)
    .option('--merge', "join shards' JSON reports, given in place of paths")
    .optionsGroup(FLAG_GROUPS.how)
    .option('--yes', 'do not ask before a large audit')
    .optionsGroup(FLAG_GROUPS.fix)
    .option('--fix', 'fix P0 and P1 findings, and defer the rest')
    .addOption(
      new Option('--fix-up-to <severity>', 'fix this severity and worse').choices(SEVERITIES).implies({ fix: true }),
    );
  withReviewFlags(audit);

  withModelFlags(define('ask <question>', 'get a second opinion from another model'))
    .option('--file <path>', 'attach a file (repeatable)', repeated)
    .option('--all', 'ask every other model, then compare')
    .option('--as <kind>', 'plan, research, fact-check or ui-design')
    .option('--web', 'let the model search the web, and ask for sources')
    .option('--output <file>', 'save the answer');
  withModelFlags(define('watch', 'review the index ahead of the commit'));
  define('status', 'list the unpushed commits, with their verdicts and findings')
    .option('--wait', 'follow the reviews under way, and review what is unread')
    .addOption(formatFlag(['text', 'json']));
  define('cancel', "end this clone's background reviews");
}

function defineDecisions(define: Define): void {
  define('apply [run]', 'apply the saved fix');
  define('undo', 'take the last applied fix back');
  withConfigFlag(define('dismiss <id>', 'say that a finding is wrong'))
    .option('--reason <text>', 'why')
    .addOption(new Option('--undo', 'take a dismissal back').conflicts('reason'));
  define('defer [ids...]', 'put findings that do not block in the backlog').option(
    '--all',
    'all of those in the last run',
  );
  withModelFlags(define('backlog', 'list deferred findings'))
    .addOption(formatFlag(['text', 'json', 'markdown']))
    .option('--output <file>', 'write it to a file')
    .option('--fix', 'work through it with the fix loop')
    .addOption(
      new Option('--publish', 'open a GitHub issue for each item, once').conflicts(['fix', 'format', 'output']),
    )
    .option('--max-cycles <n>', 'reviews in the fix loop', count);
}

function defineHistory(define: Define): void {
  withOutputFlags(define('show [run]', 'print a past run in full (default: the last)'))
    .addOption(new Option('--raw', "the models' replies as they came").conflicts(['format', 'open']))
    .addOption(new Option('--open', 'open the HTML report in a browser').conflicts('format'));
  define('log', 'list past runs')
    .option('-n, --limit <n>', 'how many', count, 20)
    .addOption(formatFlag(['text', 'json']));
  define('stats', 'sum up past runs').addOption(formatFlag(['text', 'json']));
  withModelFlags(define('eval', "show what the gate would have done in this repository's past"))
    .option('--limit <n>', 'at most this many regressions, and as many ordinary commits (default: 20)', count)
    .option('--cases <file>', 'review these: on each line a commit, then its fixes if it has any')
    .option('--quick', 'one model turn, with no tools and no challenge')
    .option('--no-quick', 'a thorough review, even if the config says quick')
    .option('--yes', 'do not ask')
    .option('--dry-run', 'list the cases and their cost, and call nothing')
    .addOption(formatFlag(['text', 'json']));
}

function defineIntegrations(define: Define): void {
  define('publish [run]', 'post a run to a pull request (default: its last)')
    .requiredOption('--pr <n>', 'the pull request', count)
    .option('--yes', 'do not ask');
  define('hook <name> [args...]', 'what a hook script calls').option(
    '--manager <name>',
    'the hook manager that is hiding unstaged edits',
  );
  define('mcp', 'serve MCP on stdio, for a coding agent');
}

const GET_STARTED = 'Get started:';

/** The commands under each heading of `--help`. */
const COMMAND_GROUPS = {
  [GET_STARTED]: defineSetUp,
  'Get a review:': defineReviews,
  'Act on a fix or a finding:': defineDecisions,
  'Look at the past:': defineHistory,
  'For GitHub, hooks and agents:': defineIntegrations,
};

export async function runProgram(args: string[], invocation: Invocation): Promise<number> {
  let code: number = EXIT.ok;
  const program = new Command('reviewgate')
    .description('Has another model review each commit and push.')
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error:/, 'reviewgate:'))) });
  const define: Define = (usage, description) => {
    const command = program.command(usage).description(description);
    return command
      .showHelpAfterError(`See: reviewgate ${command.name()} --help`)
      .action(async (...given: unknown[]) => {
        const handler = await HANDLERS[command.name() as CommandName]();
        code = await (handler as Handler)(invocation, ...(given.slice(0, -1) as never[]));
      });
  };
  program.commandsGroup(GET_STARTED).helpCommand(true);
  for (const [heading, defineGroup] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(heading);
    defineGroup(define);
  }
  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  }
}
