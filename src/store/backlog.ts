import type { ChangedFile } from '../core/change.js';
import { decodeText } from '../core/encoding.js';
import type { Finding } from '../core/finding.js';
import type { FixResult } from '../core/report.js';
import { codeIsPresent, covers } from '../findings/rulings.js';
import { readFiles } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import { takeSnapshot } from '../git/snapshot.js';
import type { BacklogItem } from './shapes.js';
import type { Store } from './store.js';

export interface ListedItem extends BacklogItem {
  /** `gone`: the code that it cites is no longer in the work tree. */
  status: 'open' | 'gone' | 'fixed';
}

function itemFor(finding: Finding, run: string): BacklogItem {
  const place = finding.file ? ` in ${finding.file}` : '';
  return {
    id: finding.id,
    finding,
    priority: finding.severity,
    plan: finding.suggestion ?? `Change the code${place} so that this no longer holds: ${finding.title}`,
    acceptance: [
      `This no longer holds${place}: ${finding.detail || finding.title}`,
      "The project's tests pass, with one for this case if it can be tested.",
    ],
    labels: ['origin:ai-review'],
    run,
    at: new Date().toISOString(),
    fixedAt: null,
    issueUrl: null,
  };
}

/** One item for each finding, however often it is raised. Returns the items that are new. */
export function deferFindings(store: Store, findings: readonly Finding[], run: string): BacklogItem[] {
  const waiting = store.backlog.all().filter((item) => !item.fixedAt);
  const added = findings
    .filter((finding) => !waiting.some((item) => item.id === finding.id || covers(item.finding, finding)))
    .map((finding) => itemFor(finding, run));
  for (const item of added) store.backlog.put(item.id, item);
  return added;
}

/** Closes the items that `fix` mended. `unfixed` is the code before it, by which an undo is noticed. */
export function markFixed(
  store: Store,
  findings: readonly Finding[],
  fix: FixResult,
  unfixed: readonly ChangedFile[],
): void {
  const fixed = new Set(findings.filter(({ state }) => state === 'fixed').map(({ id }) => id));
  const touched = new Set(fix.attempts.flatMap(({ files }) => files));
  const blobs = new Map(unfixed.filter(({ path }) => touched.has(path)).map(({ path, newBlob }) => [path, newBlob]));
  for (const item of store.backlog.all().filter(({ id }) => fixed.has(id))) {
    const unfixedBlob = blobs.get(item.finding.file ?? '') ?? undefined;
    store.backlog.put(item.id, { ...item, fixedAt: new Date().toISOString(), unfixedBlob });
  }
}

export function isDeferrable(finding: Finding): boolean {
  return finding.state === 'open' && !finding.blocking;
}

export function asDeferred(findings: readonly Finding[]): Finding[] {
  return findings.map((finding) => (isDeferrable(finding) ? { ...finding, state: 'deferred' } : finding));
}

/** Worst first, each held against the work tree as it is now. */
export async function listBacklog(repo: Repo, store: Store): Promise<ListedItem[]> {
  const items = store.backlog.all();
  if (items.length === 0) return [];
  const { head } = await takeSnapshot(repo, { kind: 'uncommitted' });
  const files = await readFiles(repo, head, [...new Set(items.flatMap(({ finding }) => finding.file ?? []))]);
  const status = ({ finding, fixedAt, unfixedBlob }: BacklogItem): ListedItem['status'] => {
    if (!finding.file) return fixedAt ? 'fixed' : 'open';
    const file = files.get(finding.file);
    if (fixedAt) return file && file.id === unfixedBlob ? 'open' : 'fixed';
    return codeIsPresent(finding, file ? decodeText(file.bytes) : null) ? 'open' : 'gone';
  };
  return items
    .map((item) => ({ ...item, status: status(item) }))
    .sort((a, b) => a.priority.localeCompare(b.priority) || a.at.localeCompare(b.at));
}
