import { commentBody, summaryBody, supersededBody } from './bodies.js';
import type { GitHub } from './client.js';
import type { Draft } from './draft.js';
import { hasStatus } from './failure.js';
import { isSamePlace, type Placed } from './placement.js';
import { keysOf, type LineComment, type Post, type PullReview } from './pull.js';

export interface Posted {
  url: string;
  updated: boolean;
  inline: number;
  /** Why GitHub refused line comments, whose findings then went into the summary. */
  refusals: string[];
}

type IsMine = (post: Post) => boolean;

function commentFields(placed: Placed): Record<string, unknown> {
  const { place } = placed;
  return { ...place, ...(place.start_line && { start_side: place.side }), body: commentBody(placed) };
}

async function createReview(github: GitHub, { pull, report, inline, unread }: Draft): Promise<Posted> {
  const create = async (placed: Placed[], refusals: string[]): Promise<Posted> => {
    const review = await github.send<Post>('POST', `pulls/${pull.number}/reviews`, {
      commit_id: pull.head.sha,
      // GitHub refuses the other events on one's own pull request, and the exit code is what gates.
      event: 'COMMENT',
      body: summaryBody(report, placed, unread),
      comments: placed.map(commentFields),
    });
    return { url: review.html_url, updated: false, inline: placed.length, refusals };
  };
  try {
    return await create(inline, []);
  } catch (error) {
    if (!hasStatus(error, 422) || inline.length === 0) throw error;
    return create([], [error.message]);
  }
}

async function setBody(github: GitHub, comment: LineComment, body: string): Promise<void> {
  if (comment.body !== body) await github.send('PATCH', `pulls/comments/${comment.id}`, { body });
}

/** Edits the comments that are in the right place, adds the missing ones, and retires the rest. */
async function updateComments(github: GitHub, { pull, report, inline, unread }: Draft, isMine: IsMine) {
  const comments = `pulls/${pull.number}/comments`;
  const all = await github.list<LineComment>(comments);
  const answered = new Set<LineComment['id'] | undefined>(all.map((comment) => comment.in_reply_to_id));
  const spare = new Set(all.filter((comment) => isMine(comment) && keysOf('finding', comment)?.length));
  const take = (placed: Placed, fits: (comment: LineComment) => boolean): LineComment | undefined => {
    const comment = [...spare].find((candidate) => isSamePlace(candidate, placed.place) && fits(candidate));
    if (comment) spare.delete(comment);
    return comment;
  };
  const same = inline.map((placed) => take(placed, (comment) => keysOf('finding', comment)?.[0] === placed.finding.id));
  const shown: Placed[] = [];
  const refusals: string[] = [];
  for (const [index, placed] of inline.entries()) {
    // Another finding may take over a comment, but not its replies.
    const existing = same[index] ?? take(placed, ({ id }) => !answered.has(id));
    try {
      if (existing) await setBody(github, existing, commentBody(placed));
      else await github.send('POST', comments, { commit_id: pull.head.sha, ...commentFields(placed) });
      shown.push(placed);
    } catch (error) {
      if (!hasStatus(error, 422)) throw error;
      refusals.push(error.message);
    }
  }
  // A run says nothing about earlier findings in the files that no model read.
  const isSettled = ({ path }: LineComment): boolean =>
    report.complete && report.reviewers.length > 0 && !unread.includes(path);
  for (const comment of [...spare].filter(isSettled)) {
    if (answered.has(comment.id)) await setBody(github, comment, supersededBody(comment.body ?? ''));
    else await github.send('DELETE', `pulls/comments/${comment.id}`);
  }
  return { shown, refusals };
}

/** Posts the draft as one review, or brings this account's earlier review in line with it. */
export async function postReview(github: GitHub, draft: Draft): Promise<Posted> {
  const { pull, report, unread } = draft;
  const login = await github.login();
  // Anyone can copy a mark, so the author counts too.
  const isMine: IsMine = ({ user }) => (login ? user?.login === login : user?.type === 'Bot');
  const reviews = await github.list<PullReview>(`pulls/${pull.number}/reviews`);
  const earlier = reviews.findLast((review) => isMine(review) && keysOf('summary', review));
  if (!earlier) return createReview(github, draft);

  const { shown, refusals } = await updateComments(github, draft, isMine);
  const body = summaryBody(report, shown, unread);
  if (earlier.body !== body) await github.send('PUT', `pulls/${pull.number}/reviews/${earlier.id}`, { body });
  return { url: earlier.html_url, updated: true, inline: shown.length, refusals };
}
