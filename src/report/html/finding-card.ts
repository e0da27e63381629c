import { type Finding, isFiltered } from '../../core/finding.js';
import type { Report } from '../../core/report.js';
import { isUnresolved } from '../facts.js';
import { challengeNote, findingFacts, isFailedCommand, lineText, placeOf, scoreReasons, statusOf } from '../labels.js';
import { proofNote, proofTexts } from '../proof.js';
import { html, type Markup } from './markup.js';

/** A filtered finding may share its id with one that was kept. */
function elementId(finding: Finding): string {
  return `${isFiltered(finding) ? 'filtered' : 'finding'}-${finding.id}`;
}

export function severityBadge(severity: string): Markup {
  return html`<span class="badge ${severity}">${severity}</span>`;
}

/** What the page's script filters by. */
export function filterKeys(finding: Finding): Markup {
  return html`data-severity="${finding.severity}" data-reviewers="${JSON.stringify(finding.reviewers)}"`;
}

export function findingLink(finding: Finding): Markup {
  return html`<a href="#${elementId(finding)}">${finding.title}</a> <span class="place">${placeOf(finding)}</span>`;
}

export function stateTag(finding: Finding): Markup {
  if (finding.blocking) return html`<span class="tag blocking">blocking</span>`;
  const state = isFiltered(finding) ? 'filtered' : finding.state;
  return html`<span class="tag ${state}">${state === 'open' ? 'not blocking' : state}</span>`;
}

function excerpt(finding: Finding): Markup | false {
  const lines = finding.excerpt.map(({ line, text, cited }) => {
    return html`<div class="line${cited && ' cited'}"><i>${line}</i><code>${text}</code></div>`;
  });
  if (lines.length > 0) return html`<div class="code excerpt">${lines}</div>`;
  return finding.evidence !== null && html`<pre>${finding.evidence}</pre>`;
}

/** `inDiff`: it stands under the lines that it cites, so it need not quote them. */
export function findingCard(finding: Finding, report: Report, inDiff: boolean): Markup {
  const status = statusOf(finding, report.fix);
  const closed = isFiltered(finding) || !isUnresolved(finding);
  const challenge = challengeNote(finding);
  const proof = proofNote(finding);
  const quote = finding.challenge?.quote;
  return html`<article class="finding ${finding.severity}${closed && ' closed'}" id="${elementId(finding)}" ${filterKeys(finding)}>
<header>${severityBadge(finding.severity)}<h4>${finding.title}</h4>${stateTag(finding)}<code class="id">${finding.id}</code></header>
${status && status !== finding.state && html`<p class="status">${status}</p>`}
${!inDiff && excerpt(finding)}
${finding.detail && (isFailedCommand(finding) ? html`<pre>${finding.detail}</pre>` : html`<p>${finding.detail}</p>`)}
${finding.suggestion && html`<p><b>Fix:</b> ${finding.suggestion}</p>`}
${finding.replacement && html`<pre class="replacement">${finding.replacement}</pre>`}
${proof && html`<p><b>Proof:</b> ${proof}</p>`}${proofTexts(finding).map((text) => html`<pre>${text}</pre>`)}
${challenge && html`<p class="muted">${challenge}</p>`}
${quote && html`<p class="muted">The challenge quotes: <code>${quote}</code></p>`}
<footer><span>${[lineText(finding), ...findingFacts(finding)].filter(Boolean).join(' · ')}</span>
<details><summary>Score ${finding.score}</summary><ul>${scoreReasons(finding).map((reason) => html`<li>${reason}</li>`)}</ul></details>
</footer></article>`;
}
