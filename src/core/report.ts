import type { Report } from './report-schema.js';

export type { Report };
export type Trigger = Report['trigger'];
export type ReviewerResult = Report['reviewers'][number];
export type Usage = NonNullable<ReviewerResult['usage']>;
export type FileResult = Report['files'][number];
export type FixResult = NonNullable<Report['fix']>;
export type FixAttempt = FixResult['attempts'][number];
export type AuditResult = NonNullable<Report['audit']>;

export const PASSED_REREVIEW = 'passed re-review';

/** A model's answer as it came, with secrets masked. */
export interface RawReply {
  cycle: number;
  role: 'review' | 'challenge' | 'fix' | 'ask';
  model: string;
  text: string;
}
