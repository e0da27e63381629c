// What a reviewer gets of a file depends on the change around it. A hand edit to vendored code, or to one row of a large
// table, is read in its own commit, and would go unread in one review with the commit that brought the file.
import type { ChangedFile } from '../core/change.js';
import { IncompleteError } from '../core/errors.js';
import { generatedMatcher } from '../git/attributes.js';
import type { Context } from './context.js';
import { loadDiff } from './diff.js';
import { readPolicy } from './policy.js';
import { type Change, narrowedTo, type Request } from './request.js';

/** Those of `parts` that add lines which a review of the part would read, and one of the whole `request` would not. */
export async function partsHiddenIn<Part extends Change>(
  ctx: Context,
  request: Request,
  parts: readonly Part[],
): Promise<Part[]> {
  if (parts.every(({ files }) => files.length === 0)) return [];
  const { attributes } = await readPolicy(ctx, request);
  const options = { ownFiles: ctx.configFiles.ownFiles, isGenerated: generatedMatcher(attributes) };
  try {
    const whole = await loadDiff(ctx, request, options);
    if (whole.unloaded) return [];
    const isHidden = ({ path }: ChangedFile): boolean => (whole.treatments.get(path)?.gets ?? 'diff') !== 'diff';
    const found: Part[] = [];
    for (const part of parts.filter(({ files }) => files.some(isHidden))) {
      const change = narrowedTo(part, part.files.filter(isHidden));
      const { files, treatments } = await loadDiff(ctx, { ...request, change }, options);
      if (files.some(({ path, added }) => added > 0 && treatments.get(path)?.gets === 'diff')) found.push(part);
    }
    return found;
  } catch (error) {
    // The review itself meets this again, and reports it.
    if (error instanceof IncompleteError) return [];
    throw error;
  }
}
