import { groupBy } from '../core/collections.js';
import { type Finding, isAtLeast, type Severity } from '../core/finding.js';
import { packageVersion } from '../core/paths.js';
import type { Report } from '../core/report.js';
import { headline, isUnresolved, reasonOf, reviewerFailures } from './facts.js';
import { renderJson } from './json.js';
import { filesWith, lineText, raisedBy, standingOf } from './labels.js';
import { proofNote, proofTexts } from './proof.js';
import { isSecurityAlert } from './scorecard.js';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';

/** On the scale of 0 to 10 by which code scanning ranks security alerts. */
const SECURITY_SEVERITY: Record<Severity, string> = { P0: '9.5', P1: '8.0', P2: '5.5', P3: '2.0', P4: '1.0' };

/** In a SARIF message, braces are placeholders and `[text](target)` is a link. */
function message(text: string): { text: string } {
  const literal = text.replace(/[{}]/g, '$&$&');
  return { text: literal.includes('](') ? literal.replace(/[\\[\]]/g, '\\$&') : literal };
}

/** Through a buffer, since a lone surrogate would make the encoder throw. */
function pathToUri(path: string): string {
  return Buffer.from(path).toString().split('/').map(encodeURIComponent).join('/');
}

function ruleId({ category }: Finding): string {
  return (category.toLowerCase().match(/[a-z0-9]+/g) ?? ['general']).join('-').slice(0, 60);
}

function sarifRule(id: string, findings: readonly Finding[]): object {
  const [worstSecurity] = findings.flatMap((finding) => (isSecurityAlert(finding) ? finding.severity : [])).sort();
  const weaknesses = findings.flatMap(({ cwe }) => cwe?.toLowerCase().match(/^cwe-\d+$/) ?? []);
  const tags = [...(worstSecurity ? ['security'] : []), ...weaknesses.map((cwe) => `external/cwe/${cwe}`)];
  return {
    id,
    shortDescription: { text: `Review finding: ${id}` },
    fullDescription: { text: `A reviewer or a local check found a problem in the category ${id}.` },
    help: { text: 'Check the finding against the code. Fix it, or dismiss it with a reason if it is wrong.' },
    properties: {
      tags: [...new Set(tags)].slice(0, 10),
      'security-severity': worstSecurity && SECURITY_SEVERITY[worstSecurity],
    },
  };
}

/** Removed lines have no place in the file as it is now. */
function sarifRegion({ line, endLine, side }: Finding): object | undefined {
  if (line === null || line < 1 || side === 'old') return undefined;
  return { startLine: line, endLine: Math.max(line, endLine ?? line) };
}

function sarifLevel(finding: Finding): string {
  if (finding.blocking) return 'error';
  return isAtLeast(finding.severity, 'P2') ? 'warning' : 'note';
}

function sarifResult(finding: Finding, ruleIds: readonly string[]): object {
  const { id, severity, category, confidence, cwe, score, reviewers, blocking, state } = finding;
  // Code scanning refuses a whole upload over one result that has no location.
  const artifactLocation = { uri: finding.file ? pathToUri(finding.file) : '.', uriBaseId: '%SRCROOT%' };
  const region = sarifRegion(finding);
  const notes = [severity, finding.side === 'old' && lineText(finding), `raised by ${raisedBy(finding)}`];
  const paragraphs = [
    finding.title,
    finding.detail,
    finding.suggestion && `Fix: ${finding.suggestion}`,
    proofNote(finding),
    ...proofTexts(finding),
    [...notes, standingOf(finding)].filter(Boolean).join(' · '),
  ];
  const replacements = [{ deletedRegion: region, insertedContent: { text: finding.replacement?.replace(/\n$/, '') } }];
  return {
    ruleId: ruleId(finding),
    ruleIndex: ruleIds.indexOf(ruleId(finding)),
    level: sarifLevel(finding),
    message: message(paragraphs.filter(Boolean).join('\n\n')),
    locations: [{ physicalLocation: { artifactLocation, region } }],
    partialFingerprints: { 'reviewgateFinding/v1': id },
    fixes: region && finding.replacement ? [{ artifactChanges: [{ artifactLocation, replacements }] }] : undefined,
    properties: { id, severity, category, confidence, cwe, score, reviewers, blocking, state, proof: finding.proof },
  };
}

function sarifNotifications(report: Report): object[] {
  const reason = reasonOf(report);
  const outcome = reason ? [`${headline(report)}: ${reason}`] : [];
  const unread = filesWith(report, 'failed').map((file) => `Not reviewed: ${file}`);
  const at = (level: string, texts: string[]): object[] => texts.map((text) => ({ level, message: message(text) }));
  return [
    ...at(report.complete ? 'note' : 'error', outcome),
    ...at(report.complete ? 'warning' : 'error', [...reviewerFailures(report), ...unread]),
    ...at('note', report.notices),
  ];
}

/** Only what is still open is a result: code scanning would raise an alert for a suppressed one too. */
export function renderSarif(report: Report): string {
  const findings = report.findings.filter(isUnresolved);
  const byRule = groupBy(findings, ruleId);
  const ruleIds = [...byRule.keys()].sort();
  const rules = ruleIds.map((id) => sarifRule(id, byRule.get(id) ?? []));
  const { id, verdict, complete, cached, target, notChecked } = report;
  const run = {
    tool: { driver: { name: 'reviewgate', version: packageVersion(), rules } },
    invocations: [{ executionSuccessful: complete, toolExecutionNotifications: sarifNotifications(report) }],
    results: findings.map((finding) => sarifResult(finding, ruleIds)),
    properties: { id, verdict, complete, cached, target, notChecked },
  };
  return renderJson({ $schema: SCHEMA, version: '2.1.0', runs: [run] });
}
