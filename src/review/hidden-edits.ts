// What a reviewer gets of a file depends on the change around it. A hand edit to vendored code, or to one row of a large
// table, is read in its own commit, and would go unread in one review with the commit that brought the file.
import type { ChangedFile } from '../core/change.js';
import { IncompleteError } from '../core/errors.js';
import { generatedMatcher } from '../git/attributes.js';
import type { Context } from './context.js';
import { loadDiff, pathsNotReadWhole } from './diff.js';
import { readPolicy } from './policy.js';
import { narrowedTo, type Request } from './request.js';

/**
 * For each file that `request` would not read whole, the last edits to it that their own commits would, as one step.
 * `commits` holds the files of each commit, oldest first.
 */
export async function editsHiddenIn(
  ctx: Context,
  request: Request,
  commits: readonly ChangedFile[][],
): Promise<ChangedFile[]> {
  if (commits.every((files) => files.length === 0)) return [];
  const { attributes } = await readPolicy(ctx, request);
  const options = { ownFiles: ctx.configFiles.ownFiles, isGenerated: generatedMatcher(attributes) };
  const notReadWhole = async (change: Request['change']): Promise<Set<string>> => {
    const diff = await loadDiff(ctx, { ...request, change }, options);
    if (diff.unloaded) throw diff.unloaded;
    return pathsNotReadWhole(diff);
  };

  const edits = new Map<string, ChangedFile>();
  try {
    const hidden = await notReadWhole(request.change);
    // Each file is followed back from its last content, for as long as its commits would be read.
    const followed = new Map(
      request.change.files.flatMap(({ path, newBlob }) => (newBlob && hidden.has(path) ? [[path, newBlob]] : [])),
    );
    for (const files of commits.toReversed()) {
      const steps = files.filter(({ path, newBlob }) => followed.get(path) === newBlob);
      if (steps.length === 0) continue;
      const unread = await notReadWhole(narrowedTo({ ...request.change, files }, steps));
      for (const step of steps) {
        followed.delete(step.path);
        if (unread.has(step.path)) continue;
        const { newBlob, newMode } = edits.get(step.path) ?? step;
        edits.set(step.path, { ...step, newBlob, newMode });
        if (step.oldBlob) followed.set(step.path, step.oldBlob);
      }
    }
  } catch (error) {
    // The review itself meets this again, and reports it.
    if (!(error instanceof IncompleteError)) throw error;
  }
  return [...edits.values()].filter(({ oldBlob, newBlob }) => oldBlob !== newBlob);
}
