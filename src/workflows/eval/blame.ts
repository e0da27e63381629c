// What a commit's message says about earlier commits.
import { subjectOf } from '../../git/past.js';

/** A commit's id or the start of it, or `#` and a pull request's number. */
export type Name = string;

const LINK = String.raw`https?://[^\s/]+/[\w.-]+/(?<project>[\w.-]+)/(?:pull/(?<linkedPull>\d+)|commit/(?<linkedId>[0-9a-f]{7,64}))`;
const NAME = String.raw`(?:${LINK}|(?:[\w.-]+/(?<owner>[\w.-]+)|(?<!\w))#(?<pull>\d+)|(?<![\w/])(?<id>[0-9a-f]{7,64}))\b`;
const NAMED = String.raw`(?:(?:the\s+)?(?:commit|PR|pull\s+request)\s+)?[\x60'"<[]?${NAME}`;
const DEFECT = '(?:regression|bug|crash|leak|deadlock|race)';

const pattern = (source: string): RegExp => new RegExp(source, 'gim');

const BLAMES = [
  // "Fixes: #12" names an issue.
  String.raw`^\s*Fixes:\s*(?![\w./-]*#|\S+/pull/)${NAMED}`,
  String.raw`\bregress(?:ions?|ed)[\s:,]+(?:\(?(?:was|introduced|caused|due|to|from|in|since|by|with|after)\s+)*${NAMED}`,
  String.raw`\b(?:broken?(?:\s+(?:this|it))?\s+(?:by|in|with|since|after)|caused\s+by|bisected\s+(?:(?:this|it|down)\s+)?to)\s+${NAMED}`,
  String.raw`${NAME}\)?\s+(?:has\s+)?(?:broke\b|(?:caused|introduced)\s+an?\s+${DEFECT})`,
].map(pattern);
/** Features are introduced too, so this counts only close after a word for something wrong. */
const INTRODUCED = pattern(
  String.raw`(?:\b(?:${DEFECT}|fix|error|issue|problem|broke|fail|wrong|incorrect)[\s\S]{0,200}?)(?<!\bfix\s)\bintroduced\s+(?:in|by|with)\s+${NAMED}`,
);
const REVERTS = pattern(String.raw`(?:\bThis\s+reverts|^\W*Reverts?)\s+${NAMED}`);
const ANY = pattern(NAME);

function namesIn(message: string, patterns: readonly RegExp[], projects: ReadonlySet<string>): Name[] {
  return patterns
    .flatMap((each) => [...message.matchAll(each)])
    .flatMap(({ groups = {} }) => {
      const number = groups.pull ?? groups.linkedPull;
      if (!number) return (groups.id ?? groups.linkedId ?? '').toLowerCase();
      // Another project's pull request has a number that means something else here.
      const project = groups.project ?? groups.owner;
      return !project || projects.has(project.toLowerCase()) ? `#${number}` : [];
    });
}

export interface Said {
  /** Named as the cause of a bug. */
  blamed: Name[];
  reverted: Name[];
  /** Named in any way. */
  mentioned: Name[];
}

/** `projects` are the names that this project may have in a link. */
export function readMessage(message: string, projects: ReadonlySet<string>): Said {
  const mentioned = namesIn(message, [ANY], projects);
  if (mentioned.length === 0) return { blamed: [], reverted: [], mentioned };
  // A revert quotes the subject of what it undoes, and that is not its own word.
  const own = message.replace(/^(?:Revert|Reapply) ".*/, '');
  const blamed = namesIn(own, [...BLAMES, INTRODUCED], projects);
  return { blamed, reverted: namesIn(message, [REVERTS], projects), mentioned };
}

/** The pull request that this commit landed. */
export function pullOf(commit: { message: string }): Name | null {
  const [, merged, squashed] = /^Merge pull request (#\d+)|\((#\d+)\)\s*$/.exec(subjectOf(commit)) ?? [];
  return merged ?? squashed ?? null;
}

export function looksLikeRevert({ message }: { message: string }): boolean {
  return /^\W*(?:\w+(?:\(.*?\))?: )?(?:revert|reapply|reland)|^Merge pull request \S+ from \S+\/revert-/i.test(message);
}

export function looksLikeFix(commit: { message: string }): boolean {
  return /\b(?:hot|bug)?fix(?:e[sd])?\b/i.test(subjectOf(commit));
}

/** A revert of what has served its purpose. */
export function looksLikeTidying({ message }: { message: string }): boolean {
  return /\b(?:no\s+longer|not)\s+(?:needed|necessary|used|required)\b|\bnow\s+that\b/i.test(message);
}

/** It is about looks, not behaviour. */
export function looksCosmetic(commit: { message: string }): boolean {
  return /\b(?:typos?|spelling|lint(?:er|ing)?|rubocop|whitespace|code style|copyright)\b/i.test(subjectOf(commit));
}
