// A re-review's word for the edits of a fix that go beyond its remit. No ruling means no.
import type { Step } from '../core/change.js';
import type { Reply } from '../core/finding.js';
import type { DiffChunk } from '../prompt/types.js';
import type { Vouching } from './request.js';

/** A reply rules only on what its own packet held, and cannot vouch for what it was shown in part. */
export function withVouches(reply: Reply, asked: readonly string[], chunks: readonly DiffChunk[]): Reply {
  if (asked.length === 0) return reply;
  const named = new Set(reply.vouched?.map((path) => path.trim().replace(/^\.\//, '')));
  const vouches = chunks.flatMap(({ diff }) => {
    const isVouchedFor = named.has(diff.path) && !diff.view && ['text', 'link'].includes(diff.content);
    return [diff.path, diff.oldPath].map((path): [string, boolean] => [path, isVouchedFor]);
  });
  return { ...reply, vouches };
}

/** Every reply that was shown a file has to vouch for it. */
export function vouchedSteps({ held, asked }: Vouching, replies: readonly Reply[]): Step[] {
  const all = replies.flatMap(({ vouches = [] }) => vouches);
  const isAgreed = ({ path }: Step): boolean => {
    const own = all.filter(([each]) => each === path);
    return own.length > 0 && own.every(([, isVouchedFor]) => isVouchedFor);
  };
  return [...held, ...asked.filter(isAgreed)];
}
