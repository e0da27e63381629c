// Whether a finding lies where a later fix went.
import type { Hunk } from '../../core/change.js';
import { decodeText } from '../../core/encoding.js';
import type { Finding } from '../../core/finding.js';
import { listChangesOfEach } from '../../git/changes.js';
import { automaticMerge, type Commit } from '../../git/commits.js';
import { diffTexts } from '../../git/hunks.js';
import { readObjects } from '../../git/objects.js';
import type { Repo } from '../../git/repo.js';
import type { Change } from '../../review/request.js';

/** A finding and a fix seldom choose the very same line. */
const SLACK_LINES = 3;

type Span = [first: number, last: number];

const countOf = ({ lines }: Hunk, kind: '+' | '-'): number => lines.filter((line) => line.kind === kind).length;

/** The old lines that a hunk with no context replaces; for an insertion, the two that it comes between. */
function oldSpan(hunk: Hunk): Span {
  const removed = countOf(hunk, '-');
  return [hunk.oldStart, hunk.oldStart + (removed === 0 ? 1 : removed - 1)];
}

/** Where a line of the new text was in the old. One that was rewritten stands for all that it replaced. */
function traceLine(line: number, hunks: readonly Hunk[]): Span {
  let shift = 0;
  for (const hunk of hunks) {
    const added = countOf(hunk, '+');
    const first = added === 0 ? hunk.newStart + 1 : hunk.newStart;
    if (line < first) break;
    if (line < first + added) return oldSpan(hunk);
    shift += countOf(hunk, '-') - added;
  }
  return [line + shift, line + shift];
}

function traceBack([first, last]: Span, hunks: readonly Hunk[]): Span {
  return [traceLine(first, hunks)[0], traceLine(last, hunks)[1]];
}

async function isAtFix(repo: Repo, { snapshot, files }: Change, findings: Finding[], fix: Commit): Promise<boolean> {
  const beforeFix = await automaticMerge(repo, fix.parents.slice(0, 1));
  const [since = [], mended = []] = await listChangesOfEach(repo, [
    { base: snapshot.head, tree: beforeFix },
    { base: beforeFix, tree: fix.tree },
  ]);
  for (const { file, line, endLine, side } of findings) {
    const reviewed = files.find(({ path }) => path === file);
    const laterPath = since.find(({ oldPath }) => oldPath === file)?.path ?? file;
    const edit = mended.find(({ oldPath }) => oldPath === laterPath);
    if (!reviewed || !edit || line === null) continue;
    const blobs = [reviewed.oldBlob, reviewed.newBlob, edit.oldBlob, edit.newBlob];
    const [base = '', head = '', before = '', after = ''] = await Promise.all(
      blobs.map(async (id) => {
        const [blob] = await readObjects(repo, id ? [id] : []);
        return (blob && decodeText(blob.bytes)) ?? '';
      }),
    );
    const pairs = [
      { before, after },
      { before: head, after: before },
      { before: head, after: base },
    ];
    const [fixed = [], drift = [], undone = []] = (await diffTexts(repo.env, pairs, 0)).map((diff) => diff.hunks());
    // Everything is compared in the lines of the reviewed commit.
    const cited: Span = [line, endLine ?? line];
    const [first, last] = side === 'old' ? traceBack(cited, undone) : cited;
    const sites = fixed.map((hunk) => traceBack(oldSpan(hunk), drift));
    if (sites.some(([from, to]) => from - SLACK_LINES <= last && first <= to + SLACK_LINES)) return true;
  }
  return false;
}

/** Whether any of `findings` on `change` is at lines that one of `fixes` changed, wherever those had moved by then. */
export async function isAtAnyFix(repo: Repo, change: Change, findings: Finding[], fixes: Commit[]): Promise<boolean> {
  for (const fix of fixes) if (await isAtFix(repo, change, findings, fix)) return true;
  return false;
}
