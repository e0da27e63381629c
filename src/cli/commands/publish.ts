import { UsageError } from '../../core/errors.js';
import { waitForLock } from '../../core/lock.js';
import { oneLine, plural } from '../../core/text.js';
import { openRepo } from '../../git/repo.js';
import { commentBody, summaryBody } from '../../integrations/github/bodies.js';
import { connect } from '../../integrations/github/client.js';
import { type Draft, draftReview } from '../../integrations/github/draft.js';
import { publishBacklog } from '../../integrations/github/issues.js';
import { postReview } from '../../integrations/github/post.js';
import { readPull } from '../../integrations/github/pull.js';
import { pathText } from '../../report/labels.js';
import { openStore } from '../../store/store.js';
import { withHost } from '../host.js';
import { EXIT, type Invocation, say, tell } from '../io.js';

function preview({ pull, report, inline, unread }: Draft): string {
  const comments = inline.map((placed) => {
    const { path, start_line, line } = placed.place;
    return `===== comment on ${pathText(path)}:${start_line ? `${start_line}-` : ''}${line} =====\n${commentBody(placed)}`;
  });
  return [`===== review of ${pull.html_url} =====\n${summaryBody(report, inline, unread)}`, ...comments, ''].join(
    '\n\n',
  );
}

export function publishCommand(
  invocation: Invocation,
  run: string | undefined,
  flags: { pr: number; yes?: boolean },
): Promise<number> {
  return withHost(invocation, 'run', async (host, quiet) => {
    const repo = await openRepo(host.cwd, host.env);
    const store = openStore(repo, host.env, tell);
    const github = await connect(host, repo, 'write');
    const pull = await readPull(github, flags.pr);
    const draft = await draftReview(github, store, pull, run);
    quiet();
    say(preview(draft));
    if (!flags.yes) {
      if (!host.person) throw new UsageError('nothing was posted: there is nobody to ask', 'Add --yes to post this.');
      if (!(await host.person.confirms(`Post this to ${pull.html_url}?`))) {
        tell('reviewgate: nothing was posted.');
        return EXIT.ok;
      }
    }
    const lock = await waitForLock(store.lockPath(`publish-${flags.pr}`), host.signal);
    const { url, updated, inline, refusals } = await postReview(github, draft).finally(() => lock.release());
    quiet();
    for (const refusal of refusals) tell(`reviewgate: moved into the summary what GitHub refused inline. ${refusal}`);
    say(`${updated ? 'Updated' : 'Posted'} the review, with ${plural(inline, 'inline comment')}: ${url}`);
    return EXIT.ok;
  });
}

export function publishBacklogCommand(invocation: Invocation): Promise<number> {
  return withHost(invocation, 'run', async (host, quiet) => {
    const repo = await openRepo(host.cwd, host.env);
    let count = 0;
    for await (const { item, url, opened } of publishBacklog(host, repo, openStore(repo, host.env, tell))) {
      quiet();
      say(`${item.id}  ${opened ? 'opened' : 'found'}  ${url}  ${oneLine(item.finding.title, 80)}`);
      count++;
    }
    if (count === 0) say('No open item of the backlog is without an issue.');
    return EXIT.ok;
  });
}
