import type { Report } from './report-schema.js';

export type { Report };
export type ReviewerResult = Report['reviewers'][number];
export type Usage = NonNullable<ReviewerResult['usage']>;
export type FileResult = Report['files'][number];
export type FixResult = NonNullable<Report['fix']>;
export type FixAttempt = FixResult['attempts'][number];
export type AuditResult = NonNullable<Report['audit']>;

export const PASSED_REREVIEW = 'passed re-review';

export const TRIGGERS = ['run', 'pre-commit', 'pre-push', 'agent-hook', 'watch', 'mcp', 'audit', 'api'] as const;
export type Trigger = (typeof TRIGGERS)[number];

/** A model's answer as it came, with secrets masked. */
export interface RawReply {
  cycle: number;
  role: 'review' | 'challenge' | 'fix' | 'ask';
  model: string;
  text: string;
}
