import { messageOf, UsageError } from '../../core/errors.js';
import type { Report } from '../../core/report.js';
import { type AuditOptions, auditJob, runAudit } from '../../workflows/audit/audit.js';
import type { Invocation } from '../io.js';
import type { OutputOptions } from '../output.js';
import { printPreview, type ReviewFlags, reportOn, reviewOptions } from '../review.js';
import { readText } from '../stdin.js';

interface AuditFlags
  extends ReviewFlags,
    OutputOptions,
    Pick<AuditOptions, 'ext' | 'budget' | 'yes' | 'fix' | 'fixUpTo' | 'shard'> {
  merge?: boolean;
}

async function readShard(invocation: Invocation, file: string): Promise<Report> {
  const { parseReport } = await import('../../core/report-schema.js');
  const text = await readText(invocation, file);
  try {
    return parseReport(JSON.parse(text));
  } catch (error) {
    throw new UsageError(
      `${file} is not a JSON report: ${messageOf(error)}`,
      'Make each with: reviewgate audit --shard i/n --format json',
    );
  }
}

export async function auditCommand(invocation: Invocation, paths: string[], flags: AuditFlags): Promise<number> {
  const options = { ...reviewOptions(flags), paths };
  if (flags.merge) {
    if (paths.length === 0 || flags.fix || flags.shard || flags.dryRun) {
      throw new UsageError(
        "--merge takes the shards' JSON reports, and no --fix, --shard or --dry-run",
        'Use it as: reviewgate audit --merge shard-*.json',
      );
    }
    const { mergeAudit } = await import('../../workflows/audit/merge.js');
    const shards = await Promise.all(paths.map((file) => readShard(invocation, file)));
    return reportOn(invocation, 'audit', flags, (host) => mergeAudit(host, options, shards));
  }
  if (flags.dryRun) return printPreview(invocation, 'audit', flags, (host) => auditJob(host, options));
  return reportOn(invocation, 'audit', flags, (host) => runAudit(host, options));
}
