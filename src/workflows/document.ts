import { basename, resolve } from 'node:path';
import { UsageError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { pathInside } from '../core/paths.js';
import { addedFileDiff } from '../git/diff.js';
import { findRepo, type Repo } from '../git/repo.js';
import { committedNames } from '../git/tree.js';
import { openContext } from '../review/context.js';
import { loadDiff } from '../review/diff.js';
import type { Host } from '../review/host.js';
import { refuseLongDocument } from '../review/limits.js';
import { DOCUMENT, type ReviewOptions } from '../review/request.js';
import type { Job } from './gate.js';

export interface Document {
  /** A path from the current folder, or "stdin". */
  name: string;
  text: string;
}

/** In a repository, from its root, as for any finding. Elsewhere the name alone, so that no model sees a machine's path. */
async function nameOf(file: string, repo: Repo | null, cwd: string): Promise<string> {
  const [committed] = repo ? await committedNames(repo, file) : [];
  return committed ?? pathInside(repo?.root ?? cwd, file) ?? basename(file);
}

/** A review of a plan, spec or design, in or outside a repository. */
export async function documentJob(host: Host, options: ReviewOptions, { name, text }: Document): Promise<Job> {
  if (text.trim() === '') throw new UsageError(`${name} is empty`, 'Give a plan, spec or design to review.');
  const ctx = await openContext(host, options, { repo: await findRepo(host.cwd, host.env) });
  refuseLongDocument(ctx.config, name, text);
  const path = name === 'stdin' ? name : await nameOf(resolve(host.cwd, name), ctx.repo, host.cwd);
  const head = digest(text);
  const document = { ...addedFileDiff(path, text), newBlob: head };
  const snapshot = { kind: 'doc' as const, base: '', head, label: path, commit: null, messages: [], paths: [] };
  const change = { snapshot, files: [document], document };
  // The text is stored with the run, so only its masked form may get there.
  const [storedDocument] = (await loadDiff(ctx, { change, rules: DOCUMENT })).files;
  return { ctx, request: { change: { ...change, storedDocument }, rules: DOCUMENT, options } };
}
