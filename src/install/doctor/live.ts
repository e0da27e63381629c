import { Masker } from '../../checks/mask.js';
import type { Config } from '../../config/types.js';
import type { Env } from '../../core/env.js';
import { ModelError } from '../../core/errors.js';
import { addedFileDiff } from '../../git/diff.js';
import { withEmptyFolder } from '../../git/folders.js';
import type { Health, Model } from '../../models/types.js';
import { lensesNamed } from '../../prompt/lenses.js';
import { splitIntoChunks } from '../../prompt/plan.js';
import { reviewPrompt } from '../../prompt/review-prompt.js';
import type { PromptContext } from '../../prompt/types.js';
import { Caller } from '../../review/caller.js';
import { RunLog } from '../../review/context.js';

function tinyReview(config: Config): string {
  const diff = addedFileDiff('double.js', 'export const double = (n) => n * 2;\n');
  const { packetBytes } = config.limits;
  const context: PromptContext = {
    mode: 'change',
    advisory: false,
    label: 'a connection test',
    summary: 'Adds a function that doubles a number.',
    files: [{ ...diff, skipped: null }],
    lenses: lensesNamed(['correctness'], config),
    language: config.language,
    masked: false,
    rereview: null,
    questions: [],
    background: [],
    digests: [],
    guidance: [],
    rules: [],
    passedChecks: [],
    context: [],
    dismissed: [],
    earlierNotes: [],
  };
  return reviewPrompt(context, splitIntoChunks([diff], context, packetBytes), {
    part: { index: 1, of: 1 },
    packetBytes,
  });
}

/** Sends one tiny review, holding nothing of the user's, to show that the model really answers. */
export function probeLive(model: Model, config: Config, env: Env, signal: AbortSignal): Promise<Health> {
  return withEmptyFolder(env, async (dir) => {
    const author = { name: 'human', families: [] };
    const caller = new Caller(
      { host: { env, signal }, config, author, log: new RunLog() },
      { cwd: dir, masker: new Masker() },
    );
    try {
      await caller.review(model, tinyReview(config));
      return {
        ok: true,
        detail: `answered a review in ${(caller.result(model).ms / 1000).toFixed(1)} s`,
        mend: null,
      };
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      return { ok: false, detail: `${error.code}: ${error.message}`, mend: error.hint };
    }
  });
}
