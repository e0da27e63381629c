import type { Claim, Finding, Report } from './report-schema.js';

export type { Claim, Finding };
export type FilteredFinding = Report['filtered'][number];
export type ExcerptLine = Finding['excerpt'][number];
export type Challenge = NonNullable<Finding['challenge']>;
export type Proof = NonNullable<Finding['proof']>;
export type ProofTest = Pick<Proof, 'files'> & { command: string };

export const SEVERITIES = ['P0', 'P1', 'P2', 'P3', 'P4'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const VERDICTS = ['APPROVE', 'CONCERNS', 'BLOCK'] as const;
export type Verdict = (typeof VERDICTS)[number];

export const CHALLENGE_OUTCOMES = ['confirmed', 'refuted', 'unsure'] as const;

/** Whether `severity` is as bad as `threshold`, or worse. */
export function isAtLeast(severity: Severity, threshold: Severity): boolean {
  return severity <= threshold;
}

/** A reviewer's answer, after `parseReply` has put it into one shape. */
export interface Reply extends Pick<Report, 'summary' | 'checked' | 'notChecked' | 'strengths' | 'alternatives'> {
  verdict: Verdict | null;
  findings: Claim[];
  resolved: string[];
  vouched?: string[];
  /** Filled in by the gate: each path that this reply was asked about and shown, and whether it vouched for it. */
  vouches?: [path: string, isVouchedFor: boolean][];
}

export function isFiltered(finding: Finding): finding is FilteredFinding {
  return 'reason' in finding;
}

export function blockingFindings({ findings }: { findings: readonly Finding[] }): Finding[] {
  return findings.filter((finding) => finding.blocking);
}

/** The test that reproduced a finding, with what it printed; null if none did. */
export function reproduction({ proof }: Finding): (ProofTest & { output: string }) | null {
  if (proof?.status !== 'reproduced' || proof.command === null) return null;
  return { files: proof.files, command: proof.command, output: proof.output ?? '' };
}
