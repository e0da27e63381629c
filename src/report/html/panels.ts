import { tally } from '../../core/collections.js';
import type { Finding } from '../../core/finding.js';
import type { FixAttempt, Report } from '../../core/report.js';
import { excusedList } from '../excuses.js';
import {
  agreementTable,
  alternativeTexts,
  describeReviewer,
  fixHeadline,
  OWN_FAMILY_NOTE,
  severityCounts,
} from '../facts.js';
import { filesWith, pathText, stillOpen } from '../labels.js';
import { patchLines } from '../patch.js';
import { SCORECARD_RULE, scoreAreas } from '../scorecard.js';
import { filterKeys, findingLink, severityBadge, stateTag } from './finding-card.js';
import { type Content, html, type Markup } from './markup.js';

/** Nothing when it has no content. */
export function section(id: string, title: string, content: readonly Content[]): Content {
  return content.some(Boolean) && html`<section id="${id}"><h2>${title}</h2>\n${content}</section>\n`;
}

export function scorecard(report: Report): Content {
  const tiles = scoreAreas(report).map(({ area, score, counts }) => {
    if (typeof score !== 'number')
      return html`<div class="panel tile"><h3>${area}</h3><p>${score}</p><p class="muted">Open: ${counts}</p></div>`;
    const grade = score >= 9 ? 'good' : score >= 7 ? 'fair' : 'poor';
    return html`<div class="panel tile ${grade}"><h3>${area}</h3><p><b>${score}</b>/10</p>
<meter min="0" max="10" value="${score}" aria-label="${area}"></meter><p class="muted">Open: ${counts}</p></div>`;
  });
  return tiles.length > 0 && html`<div class="tiles" title="${SCORECARD_RULE}">${tiles}</div>`;
}

function filters(findings: readonly Finding[]): Markup {
  const box = (name: string, value: string, count: number): Markup =>
    html`<label><input type="checkbox" name="${name}" value="${value}" autocomplete="off" checked>${value} <span class="muted">${count}</span></label>`;
  const raised = tally(findings.flatMap((finding) => finding.reviewers));
  const reviewers = [...raised].map(([name, count]) => box('reviewer', name, count));
  return html`<form id="filters" hidden>
<div role="group" aria-label="Severity"><b>Severity</b>${severityCounts(findings).map(([severity, count]) => box('severity', severity, count))}</div>
<div role="group" aria-label="Reviewer"><b>Reviewer</b>${reviewers}</div>
<output class="muted"></output></form>`;
}

/** The filters, and a line for each finding that leads to its place in the diff. */
export function findingIndex(report: Report): Content[] {
  const findings = [...report.findings, ...report.filtered];
  if (findings.length === 0) return [];
  const rows = findings.map(
    (finding) =>
      html`<li ${filterKeys(finding)}>${severityBadge(finding.severity)}<span class="grow">${findingLink(finding)}</span>${stateTag(finding)}</li>\n`,
  );
  return [filters(findings), html`<ol class="panel index">${rows}</ol>`];
}

export function matrix(report: Report): Content {
  const agreement = agreementTable(report);
  if (!agreement) return false;
  const { models, rows, totals } = agreement;
  const body = rows.map(({ finding, severities }) => {
    const cells = severities.map((severity) => html`<td>${severity ? severityBadge(severity) : '·'}</td>`);
    return html`<tr ${filterKeys(finding)}><th scope="row">${findingLink(finding)}</th>${cells}</tr>\n`;
  });
  return html`<div class="panel scrolls"><table class="matrix">
<thead><tr><th scope="col">Finding</th>${models.map((model) => html`<th scope="col">${model}</th>`)}</tr></thead>
<tbody>${body}</tbody>
<tfoot><tr><th scope="row">Found</th>${totals.map(({ found }) => html`<td>${found}</td>`)}</tr>
<tr><th scope="row">Found alone</th>${totals.map(({ alone }) => html`<td>${alone}</td>`)}</tr></tfoot></table></div>`;
}

function patchPanel(title: Content, note: string, patch: string): Markup {
  const lines = patchLines(patch).map(({ kind, text }) => html`<div class="line ${kind}"><code>${text}</code></div>`);
  return html`<details class="panel"${lines.length < 60 && ' open'}><summary>${title}</summary>
${note && html`<p class="note">${note}</p>`}<div class="code patch">${lines}</div></details>\n`;
}

function cycle({ cycle, files, summary, result, patch }: FixAttempt): Markup {
  const title = html`<h3>Cycle ${cycle}</h3><span>${result}</span><span class="muted stat">${files.map(pathText).join(', ')}</span>`;
  return patchPanel(title, summary, patch);
}

export function fixCycles({ fix, audit }: Report): Content[] {
  const commitMessage = audit?.fixed?.commitMessage;
  const whole = fix?.patch && fix.attempts.every(({ patch }) => patch !== fix.patch) ? fix.patch : null;
  return [
    fix && html`<p>${fixHeadline(fix)}</p>`,
    fix?.checkedByOwnFamily && html`<p class="status">${OWN_FAMILY_NOTE}</p>`,
    fix?.attempts.map(cycle),
    fix?.remaining?.map((finding) => html`<p>${stillOpen(finding)}</p>`),
    whole && patchPanel(html`<h3>The whole patch</h3>`, '', whole),
    commitMessage && html`<h3>Commit message</h3><pre>${commitMessage}</pre>`,
  ];
}

const MAX_UNFOLDED_ITEMS = 12;

function lists(titled: Record<string, readonly string[]>): Content {
  const panels = Object.entries(titled).flatMap(([title, items]) => {
    if (items.length === 0) return [];
    return html`<details class="panel"${items.length <= MAX_UNFOLDED_ITEMS && ' open'}><summary><h3>${title}</h3><span class="muted">${items.length}</span></summary>
<ul>${items.map((item) => html`<li>${item}</li>`)}</ul></details>`;
  });
  return panels.length > 0 && html`<div class="lists">${panels}</div>`;
}

export function advice(report: Report): Content {
  return lists({ Strengths: report.strengths, Alternatives: alternativeTexts(report) });
}

export function coverage(report: Report): Content {
  return lists({
    'Not reviewed': filesWith(report, 'failed'),
    'Not checked': report.notChecked,
    Checked: report.checked,
    Skipped: filesWith(report, 'skipped'),
    Excused: excusedList(report),
    Reviewed: filesWith(report, 'reviewed'),
    Reviewers: report.reviewers.map(describeReviewer),
    Lenses: report.lenses,
  });
}
