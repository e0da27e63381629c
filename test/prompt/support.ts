import { DEFAULT_CONFIG } from '../../src/config/defaults.js';
import type { FileDiff } from '../../src/core/change.js';
import { digest } from '../../src/core/hash.js';
import { listChanges } from '../../src/git/changes.js';
import { readDiffs } from '../../src/git/diff.js';
import { openRepo } from '../../src/git/repo.js';
import { lensesNamed } from '../../src/prompt/lenses.js';
import { packChunks, splitIntoChunks } from '../../src/prompt/plan.js';
import { reviewPrompt } from '../../src/prompt/review-prompt.js';
import type { PromptContext } from '../../src/prompt/types.js';

/** Each hunk is a list of lines that start with their marker. */
export function aDiff(path: string, hunks = [['-old', '+new']], fields: Partial<FileDiff> = {}): FileDiff {
  let [oldLine, newLine] = [0, 0];
  const count = (kind) => hunks.flat().filter((line) => line[0] === kind).length;
  return {
    path,
    oldPath: path,
    status: 'modified',
    oldMode: '100644',
    newMode: '100644',
    oldBlob: digest(['old', path]),
    newBlob: digest(['new', path]),
    content: 'text',
    size: 1,
    hunks: hunks.map((lines) => ({
      oldStart: oldLine + 1,
      newStart: newLine + 1,
      lines: lines.map((line) => ({
        kind: line[0],
        text: line.slice(1),
        oldLine: line[0] === '+' ? null : ++oldLine,
        newLine: line[0] === '-' ? null : ++newLine,
      })),
    })),
    added: count('+'),
    removed: count('-'),
    oldText: 'old\n',
    newText: 'new\n',
    ...fields,
  };
}

export function addedLines(count, text = (index) => `const value${index} = compute(${index});`) {
  return [Array.from({ length: count }, (_, index) => `+${text(index)}`)];
}

export function aBrief(diffs: FileDiff[] = [], fields: Partial<PromptContext> = {}): PromptContext {
  return {
    mode: 'change',
    advisory: false,
    label: 'staged',
    summary: '',
    questions: [],
    background: [],
    files: diffs.map(({ path, status, added, removed }) => ({ path, status, added, removed, skipped: null })),
    digests: [],
    guidance: [],
    rules: [],
    lenses: lensesNamed(['correctness', 'tests'], DEFAULT_CONFIG),
    language: 'en',
    passedChecks: [],
    context: [],
    masked: false,
    dismissed: [],
    earlierNotes: [],
    rereview: null,
    ...fields,
  };
}

export function promptsFor(diffs: FileDiff[], fields: Partial<PromptContext> = {}, packetBytes = 120_000): string[] {
  const brief = aBrief(diffs, fields);
  const packets = packChunks(splitIntoChunks(diffs, brief, packetBytes), brief, packetBytes);
  return packets.map((pieces, at) =>
    reviewPrompt(brief, pieces, { part: { index: at + 1, of: packets.length }, packetBytes }),
  );
}

/** What is staged in a sandbox, read as the gate reads it. */
export async function stagedIn(box) {
  const repo = await openRepo(box.dir, box.env);
  const [base, head] = [repo.head.tree, box.git('write-tree')];
  return { repo, head, diffs: await readDiffs(repo, base, head, await listChanges(repo, base, head)) };
}
