import type { CommandResult } from '../checks/commands.js';
import type { Finding } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import type { Repo } from '../git/repo.js';
import { type Scratch, withScratch } from '../git/scratch.js';
import type { Model } from '../models/types.js';
import { fixPrompt } from '../prompt/prompts.js';
import { Caller } from '../review/caller.js';
import type { Context } from '../review/context.js';
import { loadDiff } from '../review/diff.js';
import type { Request } from '../review/request.js';
import { Selection } from '../review/selection.js';
import { ShownFiles } from './shown-files.js';

/** Lets `model` edit a scratch checkout of the change, and returns the tree that it leaves. */
export async function runFixer(
  ctx: Context<Repo>,
  model: Model,
  request: Request,
  task: { findings: Finding[]; verifyFailure: CommandResult | null },
): Promise<{ tree: string; summary: string }> {
  const { config, repo } = ctx;
  const diff = await loadDiff(ctx, request);
  const { masker, maskedTexts } = diff;
  const prompt = fixPrompt(
    {
      ...task,
      diffs: request.rules.gated ? new Selection(diff).review : [],
      language: config.language,
      masked: maskedTexts.size > 0,
    },
    config.limits.packetBytes,
  );
  const cited = task.findings.flatMap(({ file }) => file ?? []);
  const fixIn = async (scratch: Scratch) => {
    const files = new ShownFiles(repo, scratch, request.change, diff);
    await files.show(cited);
    ctx.host.onProgress({ stage: 'fixing', who: model.name });
    const summary = await new Caller(ctx, { cwd: scratch.dir, masker, cycle: request.cycle }).ask(model, {
      role: 'fix',
      prompt,
      read: (text) => text,
    });
    return { tree: await files.collect(), summary: oneLine(summary, 300) };
  };
  return withScratch(repo, request.change.snapshot.head, fixIn, cited);
}
