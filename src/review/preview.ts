import type { FileResult } from '../core/report.js';
import type { Context } from './context.js';
import { readPolicy } from './policy.js';
import type { Request } from './request.js';
import { promptFor, schedule } from './schedule.js';
import { Work } from './work.js';

export interface Preview {
  packets: { reviewer: string | null; prompt: string }[];
  skipped: FileResult[];
  notices: string[];
}

/** The prompts that a review would send. Nothing is called, and nothing is recorded. */
export async function previewReview(ctx: Context, request: Request): Promise<Preview> {
  const work = await Work.load(ctx, request, await readPolicy(ctx, request));
  work.requireLoaded();
  // Models are asked only once the commands have passed.
  if (request.rules.gated) work.commands = { failed: [], passed: ctx.config.checks };
  const plan = await work.plan();
  const { panel, tasks } = schedule(plan);
  const local = work
    .unread()
    .findings.map(({ severity, file, title }) => `A local check finds: ${severity} ${file}: ${title}`);
  return {
    packets: (plan.review.length > 0 ? tasks : []).map((task) => ({
      reviewer: panel.firstChoices[task.member]?.name ?? null,
      prompt: promptFor(plan, task),
    })),
    skipped: plan.skipped,
    notices: [...ctx.log.notices, ...local],
  };
}
