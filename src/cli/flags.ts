import { type Command, InvalidArgumentError, Option } from 'commander';
import { FORMATS } from '../report/render.js';

export function list(value: string): string[] {
  const items = value
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
  if (items.length === 0) throw new InvalidArgumentError('Give one or more names, separated by commas.');
  return [...new Set(items)];
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function count(value: string): number {
  if (!/^[1-9]\d{0,8}$/.test(value)) throw new InvalidArgumentError('Give a whole number from 1 up.');
  return Number(value);
}

export function tokens(value: string): number {
  const [, digits, unit = ''] = /^(\d+(?:\.\d+)?)([km]?)$/.exec(value.toLowerCase().replace(/[,_]/g, '')) ?? [];
  if (!(Number(digits) > 0)) throw new InvalidArgumentError('Give a number of tokens, such as 50000 or 200k.');
  return Math.round(Number(digits) * ({ k: 1e3, m: 1e6 }[unit] ?? 1));
}

export function shard(value: string): { index: number; of: number } {
  const [index = 0, of = 0] = /^\d{1,4}\/\d{1,4}$/.test(value) ? value.split('/').map(Number) : [];
  if (index < 1 || index > of) throw new InvalidArgumentError('Give i/n, with i from 1 to n.');
  return { index, of };
}

export function withConfigFlag(command: Command): Command {
  return command.option('--config <file>', 'read this config file, trusted as your own');
}

export function withModelFlags(command: Command): Command {
  return withConfigFlag(command)
    .option('--reviewer <a,b>', 'the models to use; several run side by side', list)
    .option('--author <name>', 'who wrote it: a model name, or "human"')
    .option('--model <id>', "the first reviewer's model")
    .option('--effort <level>', 'reasoning effort, or "auto"');
}

export function formatFlag(formats: readonly string[]): Option {
  return new Option('--format <format>', 'how to print the result').choices(formats);
}

export function withOutputFlags(command: Command): Command {
  return command.addOption(formatFlag(FORMATS)).option('--output <file>', 'write the report to a file');
}

/** The headings of `--help` for a command that reviews. They come in the order in which they are first used. */
export const FLAG_GROUPS = {
  what: 'What to review:',
  how: 'How to review:',
  fix: 'Fixing:',
  who: 'Models and config:',
  output: 'The report:',
} as const;

export function withReviewFlags(command: Command): Command {
  withModelFlags(command.optionsGroup(FLAG_GROUPS.who));
  return withOutputFlags(command.optionsGroup(FLAG_GROUPS.output))
    .optionsGroup(FLAG_GROUPS.fix)
    .option('--max-cycles <n>', 'reviews in one fix loop', count)
    .optionsGroup(FLAG_GROUPS.how)
    .option('--focus <lens,…>', 'use these lenses', list)
    .option('--question <text>', 'something for the reviewer to answer (repeatable)', repeated)
    .option('--deep', 'an architecture pass first, then each lens on its own')
    .option('--quick', 'one model turn, with no tools and no challenge')
    .option('--no-quick', 'a thorough review, even if the config says quick')
    .option('--advisory', 'suggestions only: no verdict, exit 0')
    .option('--offline', 'run only the local checks')
    .option('--dry-run', 'print the packets and call nothing')
    .option('--no-cache', 'review again even if the answer is known');
}
