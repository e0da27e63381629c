import { ModelError } from '../core/errors.js';
import type { ProcessResult } from '../core/platform/process-group.js';
import { type Launch, launch } from './launch.js';
import type { Model } from './types.js';

/** A flag with its values. */
export interface Option {
  words: readonly string[];
  /** False for one that confines the model, or that the user asked for. */
  optional: boolean;
}

export const required = (...words: string[]): Option => ({ words, optional: false });
export const optional = (...words: string[]): Option => ({ words, optional: true });

/** `--flag` is "flag", and `-c some.key=value` is "some.key". */
function optionName({ words: [flag = '', value = ''] }: Option): string {
  return flag === '-c' ? (value.split('=', 1)[0] ?? '') : flag.replace(/^-+/, '');
}

/** How the CLIs name a flag or key that they do not know. */
const UNKNOWN =
  /(?:unknown option|unexpected argument|unknown configuration field|unknown feature flag:|unknown arguments?:) ([^\n]{1,300})/i;

/** How they name one that they know, but will not take as it is. The fault may be in the user's own settings. */
const UNFIT = /(?:invalid type: [^\n]{1,200}\sin|you cannot use) (`[^`]+|--[\w-]+)/i;

function optionsNamedIn(complaint: string | undefined, options: readonly Option[]): Option[] {
  if (!complaint) return [];
  const quoted = complaint.match(/^['`]([^'`]+)/)?.[1];
  const names = (quoted ? [quoted] : complaint.split(',')).map((name) => name.trim().replace(/^-+/, ''));
  // A key may be reported by its table or by its last part.
  return options.filter((option) => names.some((name) => `.${optionName(option)}.`.includes(`.${name}.`)));
}

/** The options that a CLI of another version, or under an administrator's rules, refused to start with. */
function rejectedBy({ exitCode, stdout, stderr }: ProcessResult, options: readonly Option[]): Option[] {
  if (exitCode === 0 || stdout.trim() !== '') return [];
  const unfit = optionsNamedIn(stderr.match(UNFIT)?.[1], options).filter((option) => option.optional);
  return [...optionsNamedIn(stderr.match(UNKNOWN)?.[1], options), ...unfit];
}

/** Runs the CLI, and again without any optional flag or key that it refuses. `kept` is what it ran with. */
export async function launchWithOptions(
  model: Model,
  options: readonly Option[],
  request: Omit<Launch, 'args'>,
): Promise<{ result: ProcessResult; kept: (name: string) => boolean }> {
  const result = await launch(model, { ...request, args: options.flatMap((option) => option.words) });
  const rejected = rejectedBy(result, options);
  if (rejected.length === 0) return { result, kept: (name) => options.some((option) => optionName(option) === name) };
  const needed = rejected.find((option) => !option.optional);
  if (needed) {
    throw new ModelError(
      'CLI_ERROR',
      `this version of ${model.type} does not know "${optionName(needed)}", which is needed`,
      {
        hint: `Update ${model.type} and reviewgate.`,
      },
    );
  }
  const rest = options.filter((option) => !rejected.includes(option));
  return launchWithOptions(model, rest, request);
}
