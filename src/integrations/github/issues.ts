import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../../core/hash.js';
import { waitForLock } from '../../core/lock.js';
import { clip, oneLine } from '../../core/text.js';
import type { Repo } from '../../git/repo.js';
import { backlogItemMarkdown } from '../../report/backlog.js';
import type { Host } from '../../review/host.js';
import { listBacklog } from '../../store/backlog.js';
import type { BacklogItem } from '../../store/shapes.js';
import type { Store } from '../../store/store.js';
import { BODY_LIMIT } from './bodies.js';
import { connect, type GitHub } from './client.js';
import { keysOf, mark, type Post } from './pull.js';

/** Past this many, issues are opened one a second, which keeps under GitHub's 80 a minute. */
const BURST = 15;

export interface PublishedItem {
  item: BacklogItem;
  url: string;
  /** False when the issue was there already. */
  opened: boolean;
}

/** The same for a finding that another clone's reviewer put in other words, which changes its id. */
function codeKey({ id, finding }: BacklogItem): string {
  return digest([finding.file, finding.category, finding.code.length > 0 ? finding.code : id]).slice(0, 16);
}

function issueBody(item: BacklogItem, limit = BODY_LIMIT): string {
  const { finding, plan, acceptance } = item;
  const cut = (text: string): string => clip(text, limit);
  const shortened = {
    ...item,
    finding: { ...finding, detail: cut(finding.detail), evidence: cut(finding.evidence ?? '') },
    plan: cut(plan),
    acceptance: acceptance.map(cut),
  };
  const body = `${mark('item', item.id, codeKey(item))}\n\n${backlogItemMarkdown(shortened)}`;
  return body.length <= BODY_LIMIT || limit < 100 ? body : issueBody(item, limit / 2);
}

/** A title is not Markdown, so a mention is broken with the invisible character itself. */
function issueTitle({ priority, finding }: BacklogItem): string {
  return oneLine(`${priority}: ${finding.title.replace(/[@#](?=\S)/g, '$&\u200b')}`, 200);
}

/**
 * Open and closed. GitHub drops the labels of someone who cannot push, so this account's own issues are read too.
 * Lists are used because search lags behind a new issue.
 */
async function publishedIssues(github: GitHub, items: readonly BacklogItem[]): Promise<Post[]> {
  const creator = (await github.login()) ?? 'github-actions[bot]';
  const filters = [{ creator }, ...[...new Set(items.flatMap(({ labels }) => labels))].map((labels) => ({ labels }))];
  const lists = await Promise.all(filters.map((filter) => github.list<Post>('issues', { ...filter, state: 'all' })));
  return lists.flat().filter((issue) => keysOf('item', issue));
}

/** An issue that belongs to one of this clone's items is not another's, even if both are about the same line. */
function issueOf(item: BacklogItem, issues: readonly Post[], known: readonly BacklogItem[]): Post | undefined {
  const isFor = (issue: Post, { id }: BacklogItem): boolean => keysOf('item', issue)?.[0] === id;
  const isTaken = (issue: Post): boolean =>
    known.some((other) => isFor(issue, other) || other.issueUrl === issue.html_url);
  return (
    issues.find((issue) => isFor(issue, item)) ??
    issues.find((issue) => keysOf('item', issue)?.[1] === codeKey(item) && !isTaken(issue))
  );
}

/** Gives each open item an issue, and yields it once that is recorded. */
export async function* publishBacklog(host: Host, repo: Repo, store: Store): AsyncGenerator<PublishedItem> {
  const lock = await waitForLock(store.lockPath('publish-backlog'), host.signal);
  try {
    const known = await listBacklog(repo, store);
    const due = known.filter(({ status, issueUrl }) => status === 'open' && !issueUrl);
    if (due.length === 0) return;
    const github = await connect(host, repo, 'write');
    const issues = await publishedIssues(github, due);
    let opened = 0;
    for (const item of due) {
      const existing = issueOf(item, issues, known);
      if (!existing && ++opened > BURST) await sleep(1000, undefined, { signal: host.signal });
      const fields = { title: issueTitle(item), body: issueBody(item), labels: item.labels };
      const { html_url: url } = existing ?? (await github.send<Post>('POST', 'issues', fields));
      item.issueUrl = url;
      const stored = store.backlog.get(item.id);
      if (stored) store.backlog.put(item.id, { ...stored, issueUrl: url });
      yield { item, url, opened: !existing };
    }
  } finally {
    lock.release();
  }
}
