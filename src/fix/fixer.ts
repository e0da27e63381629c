import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Masker } from '../checks/mask.js';
import { decodeText, encodeLike } from '../core/encoding.js';
import type { Finding } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import { encodeName } from '../git/names.js';
import type { Repo } from '../git/repo.js';
import { withScratch } from '../git/scratch.js';
import type { Model } from '../models/types.js';
import { fixPrompt } from '../prompt/prompts.js';
import { Caller } from '../review/caller.js';
import type { CommandResult } from '../review/checkout.js';
import type { Context } from '../review/context.js';
import { loadDiff } from '../review/diff.js';
import type { Request } from '../review/request.js';

function bytesAt(path: Buffer): Buffer | null {
  return lstatSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : null;
}

/** Puts the secrets back: the exact bytes where the fixer left the file alone. */
function unmaskFile(path: Buffer, original: Buffer | null, shown: string, masker: Masker): void {
  const bytes = bytesAt(path);
  const text = bytes && decodeText(bytes);
  if (!bytes || text === null) return;
  writeFileSync(path, original && text === shown ? original : encodeLike(bytes, masker.unmask(text)));
}

/** Lets `model` edit a scratch checkout of the change, and returns the tree that it leaves. */
export async function runFixer(
  ctx: Context<Repo>,
  model: Model,
  request: Request,
  task: { findings: Finding[]; verifyFailure: CommandResult | null },
): Promise<{ tree: string; summary: string }> {
  const { config, repo } = ctx;
  const { masker, maskedTexts } = await loadDiff(ctx, request);
  const prompt = fixPrompt(
    { ...task, language: config.language, masked: maskedTexts.size > 0 },
    config.limits.packetBytes,
  );
  return withScratch(repo, request.change.snapshot.head, async (scratch) => {
    const hidden = [...maskedTexts].map(([name, shown]) => {
      const path = encodeName(join(scratch.dir, name));
      return { path, shown, original: bytesAt(path) };
    });
    scratch.overlay(maskedTexts);
    ctx.host.onProgress({ stage: 'fixing', who: model.name });
    const summary = await new Caller(ctx, { cwd: scratch.dir, masker, cycle: request.cycle }).ask(model, {
      role: 'fix',
      prompt,
      read: (text) => text,
    });
    for (const { path, original, shown } of hidden) unmaskFile(path, original, shown, masker);
    return { tree: await scratch.collect(), summary: oneLine(summary, 300) };
  });
}
