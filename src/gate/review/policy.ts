import { stepsOf } from '../../core/change.js';
import { digest } from '../../core/hash.js';
import { packageVersion } from '../../core/paths.js';
import { decodeText } from '../../core/text.js';
import { attributeFilesFor } from '../../git/attributes.js';
import { readFiles } from '../../git/objects.js';
import { type Guidance, guidancePathsFor } from '../../prompt/guidance.js';
import { promptsDigest } from '../../prompt/version.js';
import type { Session } from '../session.js';
import type { Subject } from '../subject.js';

/** The instructions that a subject is reviewed under. */
export interface Policy {
  guidance: Guidance[];
  attributes: Map<string, string>;
  /** Identifies what does not depend on which files changed. */
  rules: string;
  /** Identifies all of the policy but the reviewers. */
  id: string;
  /** Identifies the policy and the change's content: the cache key. */
  key: string;
}

async function readGuidance({ repo }: Session, subject: Subject, paths: string[]): Promise<Guidance[]> {
  if (!repo || subject.document) return [];
  // From the base, so that a change to these files is judged under their old text.
  const tree = subject.mode === 'audit' ? subject.snapshot.head : subject.snapshot.base;
  const files = await readFiles(repo, tree, guidancePathsFor(paths));
  return [...files].map(([name, { bytes }]) => ({ name, text: decodeText(bytes) ?? '' }));
}

export async function policyFor(session: Session, subject: Subject): Promise<Policy> {
  const paths = subject.changes.map((change) => change.path);
  const [guidance, attributes] = await Promise.all([
    readGuidance(session, subject, paths),
    subject.document ? new Map<string, string>() : session.policyFiles.readPolicyFiles(attributeFilesFor(paths)),
  ]);
  const { config, options } = session;
  const rules = digest([
    packageVersion(),
    promptsDigest(),
    [subject.mode, !!options.advisory, !!options.deep, options.background ?? []],
    [config.focus, config.lenses, config.rules, config.ignore, config.language, config.limits.fileBytes],
  ]);
  const id = digest([rules, guidance, [...attributes].sort()]);
  return { guidance, attributes, rules, id, key: digest([id, stepsOf(subject.changes)]) };
}
