import { sortedOnce } from '../../core/collections.js';
import { type Finding, isAtLeast, type Severity } from '../../core/finding.js';
import type { AuditResult, Report } from '../../core/report.js';
import { oneLine, plural } from '../../core/text.js';
import { type Fixed, repair } from '../../fix/fix.js';
import type { Repo } from '../../git/repo.js';
import { ranked } from '../../review/collect.js';
import type { Context } from '../../review/context.js';
import { review } from '../../review/review.js';
import { judge, type Reviewed } from '../../review/reviewed.js';
import { asDeferred, deferFindings, markFixed } from '../../store/backlog.js';
import { recordSteps } from '../conclude.js';

const isUnresolved = ({ state }: Finding): boolean => state === 'open' || state === 'deferred';

function commitMessage(fixed: Finding[]): string {
  const categories = sortedOnce(fixed.map(({ category }) => category));
  const sections = categories.map((category) => {
    const own = fixed.filter((finding) => finding.category === category);
    return [
      `${oneLine(category)} (${own.length}):`,
      ...own.map(({ severity, file, title }) => oneLine(`- ${severity} ${file}: ${title}`, 200)),
    ].join('\n');
  });
  return [`Fix ${plural(fixed.length, 'audit finding')}`, ...sections].join('\n\n');
}

/** The audit of the fixed code. The other files' replies are still saved, so only the touched ones are sent. */
async function auditAgain(ctx: Context, before: Reviewed, { fix, reviewed, cycles }: Fixed): Promise<Reviewed> {
  const touched = reviewed.request.change;
  const replaced = new Set([...fix.attempts.flatMap(({ files }) => files), ...touched.files.map(({ path }) => path)]);
  const skipped = before.review.files.filter(({ path, status }) => status === 'skipped' && !replaced.has(path));
  const unread = new Set(skipped.map(({ path }) => path));
  const rest = before.request.change.files.filter(({ path }) => !replaced.has(path) && !unread.has(path));
  const request = { ...before.request, change: { ...touched, files: [...rest, ...touched.files] }, cycle: cycles };
  const again = await review(ctx, request);
  const raised = new Set(again.findings.map(({ id }) => id));
  // A check's finding in a file that no model reads was not looked for again, and still stands.
  const standing = before.findings.filter(({ source, file }) => source === 'check' && unread.has(file ?? ''));
  const mended = reviewed.findings.filter(({ state, id }) => state === 'fixed' && !raised.has(id));
  const findings = ranked(ctx.config, [...again.review.findings, ...standing, ...mended]);
  return judge(ctx, request, { ...again.review, findings, files: [...again.review.files, ...skipped] });
}

/** Fixes what matters, audits the touched files again, and puts the rest in the backlog. */
export async function fixAudit(
  ctx: Context<Repo>,
  before: Reviewed,
  upTo: Severity,
): Promise<Pick<Report, 'fix' | 'cycles'> & { after: Reviewed; fixed: AuditResult['fixed'] }> {
  const { store, log } = ctx;
  const wanted = before.findings.filter(
    (finding) =>
      finding.source === 'model' && finding.anchored && isAtLeast(finding.severity, upTo) && isUnresolved(finding),
  );
  const done = wanted.length > 0 ? await repair(ctx, before.request, wanted, () => recordSteps(ctx, before)) : null;
  const after = done?.fix.status === 'applied' ? await auditAgain(ctx, before, done) : before;
  const mended = after.findings.filter(({ state }) => state === 'fixed');
  if (done) markFixed(store, mended, done.fix, before.request.change.files);

  const open = after.findings.filter(({ state }) => state === 'open');
  const deferred = deferFindings(store, open, log.id).length;
  if (deferred > 0) log.notices.add(`${plural(deferred, 'finding')} went to the backlog: reviewgate backlog`);
  const findings = asDeferred(after.findings);
  const fixed = {
    before: before.findings.filter(isUnresolved).length,
    after: findings.filter(isUnresolved).length,
    commitMessage: mended.length > 0 ? commitMessage(mended) : '',
  };
  return { after: { ...after, findings }, fix: done?.fix ?? null, cycles: done?.cycles ?? 1, fixed };
}
