import { createHash } from 'node:crypto';
import type { Report } from '../../core/report.js';
import { auditFacts, changeFacts, headline, headlineFacts, reasonOf, reviewerFailures } from '../facts.js';
import type { View } from '../render.js';
import { fileSections } from './diff-view.js';
import { findingCard } from './finding-card.js';
import { html, Markup } from './markup.js';
import { advice, coverage, findingIndex, fixCycles, matrix, scorecard, section } from './panels.js';
import { STYLE } from './style.js';

/** Runs in the browser. The page reads well without it; it adds the filters and the theme switch. */
const SCRIPT = `
const root = document.documentElement;
const theme = document.getElementById('theme');
const isDark = () => getComputedStyle(root).colorScheme === 'dark';
const nameOtherTheme = () => { theme.textContent = isDark() ? 'Light theme' : 'Dark theme'; };
theme.addEventListener('click', () => {
  root.dataset.theme = isDark() ? 'light' : 'dark';
  nameOtherTheme();
});
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', nameOtherTheme);
nameOtherTheme();
theme.hidden = false;

const filters = document.getElementById('filters');
function applyFilters() {
  const chosen = new FormData(filters);
  const [severities, reviewers] = [chosen.getAll('severity'), chosen.getAll('reviewer')];
  for (const item of document.querySelectorAll('[data-severity]')) {
    const raisedBy = JSON.parse(item.dataset.reviewers);
    const wanted = raisedBy.length === 0 || raisedBy.some((name) => reviewers.includes(name));
    item.hidden = !(wanted && severities.includes(item.dataset.severity));
  }
  const count = (selector) => document.querySelectorAll(selector).length;
  filters.querySelector('output').value = count('.index li:not([hidden])') + ' of ' + count('.index li') + ' shown';
}
if (filters) {
  filters.addEventListener('change', applyFilters);
  applyFilters();
  filters.hidden = false;
}
`;

/** Behind the escaping, a second guard: the browser runs this page's own script and style, and fetches nothing. */
function contentPolicy(): string {
  const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
  return `default-src 'none'; script-src ${hash(SCRIPT)}; style-src ${hash(STYLE)}; base-uri 'none'; form-action 'none'`;
}

function banner(report: Report): Markup {
  const outcome = headline(report);
  const reason = reasonOf(report);
  const warnings = [...reviewerFailures(report), ...report.notices];
  return html`<div class="panel banner" data-outcome="${outcome}">
<div class="verdict"><h1>${outcome}</h1><span>${headlineFacts(report).join(' · ')}</span></div>
<p class="muted">${changeFacts(report, 'person').join(' · ')}</p>
${report.audit && html`<p class="muted">${auditFacts(report).join(' · ')}</p>`}
${reason && html`<p><b>Reason:</b> ${reason}</p>`}
${report.summary && html`<p>${report.summary}</p>`}
${warnings.map((warning) => html`<p class="status">${warning}</p>`)}
${report.next.length > 0 && html`<pre>${report.next.join('\n')}</pre>`}
</div>`;
}

/** One file that needs nothing else. */
export function renderHtml(report: Report, view: View): string {
  const filtered = report.filtered.map((finding) => findingCard(finding, report, false));
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${contentPolicy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${headline(report)} · ${report.target.label} · reviewgate</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header class="top"><b>reviewgate</b><span class="muted grow">run ${report.id} · ${report.trigger}</span>
<button id="theme" type="button" hidden></button></header>
<main>
${banner(report)}
${scorecard(report)}
${section('findings', 'Findings', findingIndex(report))}
${section('change', view.diffs ? 'Files' : 'Findings by file', fileSections(report, view.diffs ?? []))}
${section('filtered', 'Filtered out', filtered)}
${section('advice', 'Advice', [advice(report)])}
${section('cycles', 'Fix cycles', fixCycles(report))}
${section('agreement', 'Which model found what', [matrix(report)])}
${section('coverage', 'What was covered', [coverage(report)])}
</main>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.source;
}
