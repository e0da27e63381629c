import type { components } from '@octokit/openapi-types';
import { UsageError } from '../../core/errors.js';
import type { GitHub } from './client.js';
import { hasStatus } from './failure.js';

/** What GitHub answers with, by the names in its API description. */
export type Answers = components['schemas'];

export type Pull = Answers['pull-request'];
export type PullReview = Answers['pull-request-review'];
/** A review, a comment or an issue. `user` is null once the account is deleted. */
export type Post = Pick<PullReview, 'id' | 'html_url' | 'user'> & { body: string | null };

export type LineComment = Answers['pull-request-review-comment'];
/** `line` is the last line of a range, and null once the code under a comment has changed. */
export type Place = Pick<LineComment, 'path' | 'side' | 'line' | 'start_line'>;

/** What a run of this pull request is called, and found by. */
export function pullLabel(number: number): string {
  return `pull request #${number}`;
}

export async function readPull(github: GitHub, number: number): Promise<Pull> {
  try {
    return await github.send<Pull>('GET', `pulls/${number}`);
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
    throw new UsageError(`${github.project.slug} has no ${pullLabel(number)}, or it is private`, error.hint);
  }
}

type Kind = 'summary' | 'finding' | 'item';

/** The hidden first line by which a post is found again, from any clone. */
export function mark(kind: Kind, ...keys: string[]): string {
  return `<!-- reviewgate:${[kind, ...keys].join(' ')} -->`;
}

/** The keys of a post's mark; null if it has none. Only the start counts, since people quote posts. */
export function keysOf(kind: Kind, { body }: Post): string[] | null {
  const [found, ...keys] = /^<!-- reviewgate:([\w ]{1,200}) -->/.exec(body ?? '')?.[1]?.split(' ') ?? [];
  return found === kind ? keys : null;
}
