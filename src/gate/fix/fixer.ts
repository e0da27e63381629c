import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Masker } from '../../checks/mask.js';
import type { Finding } from '../../core/finding.js';
import { decodeText, encodeLike, oneLine } from '../../core/text.js';
import { encodeName } from '../../git/names.js';
import type { Repo } from '../../git/repo.js';
import { withScratch } from '../../git/scratch.js';
import type { Model } from '../../models/types.js';
import { fixPrompt } from '../../prompt/prompts.js';
import { Caller } from '../caller.js';
import type { CommandResult } from '../commands.js';
import { loadMaterial } from '../review/material.js';
import type { Session } from '../session.js';
import type { Subject } from '../subject.js';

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

/** Lets `model` edit a scratch checkout of the subject, and returns the tree that it leaves. */
export async function runFixer(
  session: Session<Repo>,
  model: Model,
  subject: Subject,
  task: { findings: Finding[]; verifyFailure: CommandResult | null },
): Promise<{ tree: string; summary: string }> {
  const { config, repo } = session;
  const { masker, maskedFiles } = await loadMaterial(session, subject);
  const prompt = fixPrompt(
    { ...task, language: config.language, masked: maskedFiles.size > 0 },
    config.limits.packetBytes,
  );
  return withScratch(repo, subject.snapshot.head, async (scratch) => {
    const hidden = [...maskedFiles].map(([name, shown]) => {
      const path = encodeName(join(scratch.dir, name));
      return { path, shown, original: bytesAt(path) };
    });
    scratch.overlay(maskedFiles);
    session.host.onProgress({ stage: 'fixing', who: model.name });
    const summary = await new Caller(session, scratch.dir, masker).ask(model, {
      role: 'fix',
      prompt,
      read: (text) => text,
    });
    for (const { path, original, shown } of hidden) unmaskFile(path, original, shown, masker);
    return { tree: await scratch.collect(), summary: oneLine(summary, 300) };
  });
}
