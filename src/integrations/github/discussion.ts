import { clip } from '../../core/text.js';
import type { GitHub } from './client.js';
import type { LineComment, Post, Pull, PullReview } from './pull.js';
import { keysOf } from './pull.js';

/** The API cannot list comments by file, so the repository's latest are searched. */
const EARLIER_SEARCHED = 500;
const EARLIER_KEPT = 20;
const COMMENT_CHARACTERS = 4000;

/** The gate's own posts are left out: a reviewer told not to repeat them would approve what it had blocked. */
function isFromOthers(post: Post): boolean {
  return !!post.body?.trim() && !keysOf('summary', post) && !keysOf('finding', post);
}

function entry(kind: string, { user, body }: Post): string {
  return `${kind}, by ${user?.login ?? 'a deleted account'}: ${clip(body?.trim() ?? '', COMMENT_CHARACTERS)}`;
}

function lineEntry(comment: LineComment): string {
  const { path, line, in_reply_to_id } = comment;
  return entry(`${in_reply_to_id ? 'Reply' : 'Comment'} on ${path}${line ? `:${line}` : ''}`, comment);
}

/** What people have said on this pull request, then on the same files before it was opened. */
export async function readDiscussion(github: GitHub, pull: Pull, paths: ReadonlySet<string>): Promise<string[]> {
  const [reviews, onLines, comments, latest] = await Promise.all([
    github.list<PullReview>(`pulls/${pull.number}/reviews`),
    github.list<LineComment>(`pulls/${pull.number}/comments`),
    github.list<Post>(`issues/${pull.number}/comments`),
    github.list<LineComment>('pulls/comments', { sort: 'created', direction: 'desc' }, EARLIER_SEARCHED),
  ]);
  const earlier = latest.filter(
    (comment) => paths.has(comment.path) && comment.created_at < pull.created_at && isFromOthers(comment),
  );
  return [
    ...reviews
      .filter((review) => review.state !== 'PENDING' && isFromOthers(review))
      .map((review) => entry(`Review (${review.state})`, review)),
    ...onLines.filter(isFromOthers).map(lineEntry),
    ...comments.filter(isFromOthers).map((comment) => entry('Comment', comment)),
    ...earlier
      .slice(0, EARLIER_KEPT)
      .map((comment) =>
        entry(`On ${comment.path} in earlier pull request ${comment.pull_request_url.split('/').at(-1)}`, comment),
      ),
  ];
}
