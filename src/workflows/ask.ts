import { resolve } from 'node:path';
import { Masker } from '../checks/mask.js';
import { explain, IncompleteError, ModelError, UsageError } from '../core/errors.js';
import { inParallel } from '../core/parallel.js';
import { findRepo } from '../git/repo.js';
import { eligibleReviewers } from '../models/choose.js';
import type { Model } from '../models/types.js';
import { askPrompt, compareAnswersPrompt } from '../prompt/prompts.js';
import { Caller, firstAnswer } from '../review/caller.js';
import { inCheckout, lastCommit } from '../review/checkout.js';
import { type ConfigFlags, type Context, openContext } from '../review/context.js';
import { masked } from '../review/diff.js';
import type { Host } from '../review/host.js';

export interface AskOptions extends ConfigFlags {
  question: string;
  /** `file` is the path as it was given, where the models are to see another `name`. */
  attachments: { name: string; file?: string; text: string }[];
  all?: boolean;
  as?: string;
  web?: boolean;
}

export interface Opinions {
  answers: { name: string; text: string }[];
  /** Where several answers agree and differ. */
  comparison: string | null;
  /** Models that failed, and ignored config. */
  notices: string[];
}

function readAnswer(text: string): string {
  if (text.trim() === '') throw new ModelError('BAD_OUTPUT', 'the answer was empty');
  return text;
}

/** A second opinion is never the asker's own, even where self-review is allowed. */
async function otherModels({ readyConfig, author, host }: Context): Promise<Model[]> {
  const config = await readyConfig();
  const { queue } = eligibleReviewers({ ...config, allowSelfReview: false }, author, host.env);
  if (queue.length > 0) return queue;
  const ofOtherFamily = author.families.length > 0 ? ` and of another family than ${author.name}` : '';
  throw new IncompleteError(
    `there is no model to ask: none of ${config.reviewers.join(', ')} is installed${ofOtherFamily}`,
    '`reviewgate doctor` says how to add one.',
  );
}

function refuseIfTooLong({ config }: Context, prompt: string): void {
  const bytes = Buffer.byteLength(prompt);
  if (bytes <= config.limits.packetBytes) return;
  throw new IncompleteError(
    `the prompt comes to ${bytes} bytes, and limits.packetBytes is ${config.limits.packetBytes}`,
    'Send less, or raise limits.packetBytes.',
  );
}

/** The models see the question and its attachments, and in a repository a checkout of its last commit. */
export async function askOpinions(host: Host, options: AskOptions): Promise<Opinions> {
  if (options.question.trim() === '')
    throw new UsageError('the question is empty', 'Use it as: reviewgate ask "<question>"');
  const ctx = await openContext(host, options, { repo: await findRepo(host.cwd, host.env) });
  const masker = new Masker();
  const [question, attachments] = await masked(masker, [options.question, options.attachments] as const);
  const { as = null, web = false } = options;
  const prompt = askPrompt({ question, attachments, as, web, language: ctx.config.language });
  refuseIfTooLong(ctx, prompt);
  const models = await otherModels(ctx);
  const files = options.attachments.map(({ name, file = name }) => resolve(host.cwd, file));
  const checkout = await lastCommit(ctx, masker, files);

  return inCheckout(ctx, checkout, async (cwd) => {
    const caller = new Caller(ctx, { cwd, masker });
    const failures: string[] = [];
    const askFirst = async (candidates: Model[], text: string, who?: string): Promise<Opinions['answers']> => {
      const errors = new Map<Model, ModelError>();
      const found = await firstAnswer(candidates, errors, (model) => {
        host.onProgress({ stage: 'asking', who: who ?? model.name });
        return caller.ask(model, { role: 'ask', prompt: text, web, read: readAnswer });
      });
      for (const [{ name }, error] of errors) failures.push(`${name}: ${explain(error)}`);
      return found ? [{ name: found.model.name, text: found.answer }] : [];
    };

    const everyone = options.all || (options.reviewers?.length ?? 0) > 1;
    const names = models.map(({ name }) => name).join(', ');
    const answers = everyone
      ? (await inParallel(models, models.length, (model) => askFirst([model], prompt, names))).flat()
      : await askFirst(models, prompt);
    if (answers.length === 0)
      throw new IncompleteError(
        `no model answered:\n${failures.join('\n')}`,
        'Check the set-up with `reviewgate doctor`.',
      );

    const answered = models.filter((model) => answers.some(({ name }) => name === model.name));
    for (const { name } of answered.filter(({ type }) => web && type === 'openai'))
      ctx.log.notices.add(`${name} is an API model, which has no web search: its sources are from memory.`);
    const comparing = answers.length > 1 ? compareAnswersPrompt(question, answers) : null;
    const fits = comparing !== null && Buffer.byteLength(comparing) <= ctx.config.limits.packetBytes;
    if (comparing && !fits) failures.push('The answers are too long to compare within limits.packetBytes.');
    const [comparison] = fits ? await askFirst(answered, comparing) : [];
    return { answers, comparison: comparison?.text ?? null, notices: [...ctx.log.notices, ...failures] };
  });
}

/** One answer as it is; several under their models' names, then the comparison. */
export function opinionsText({ answers, comparison }: Opinions): string {
  if (answers.length === 1) return answers[0]?.text ?? '';
  const sections = [...answers, ...(comparison ? [{ name: 'Where they agree and differ', text: comparison }] : [])];
  return sections.map(({ name, text }) => `## ${name}\n\n${text.trim()}`).join('\n\n');
}
