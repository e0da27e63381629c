import type { FileDiff } from '../core/change.js';
import { sum } from '../core/collections.js';
import type { Finding } from '../core/finding.js';
import { composeWithin, frameBytes, type Layout, languageNote, roomIn, type Section, sectionBytes } from './compose.js';
import { diffAround } from './diff-text.js';
import { findingText } from './finding-text.js';
import { shorten, shortenStart } from './fit.js';
import { dismissedSection, fileList, replyInstructions, textSection } from './sections.js';
import { template } from './templates.js';
import type { PromptContext } from './types.js';

interface FixRequest {
  findings: readonly Finding[];
  verifyFailure: { command: string; output: string } | null;
  language: string;
  masked: boolean;
}

export function crossCheckPrompt(brief: PromptContext, summaries: readonly string[], packetBytes: number): string {
  const layout = { opening: [template('cross-check')], closing: replyInstructions(brief), masked: brief.masked };
  const sections = [
    { heading: 'Summaries of the parts', items: summaries.map((text, index) => `=== ${index + 1}\n${text}`) },
    { heading: 'Files', items: fileList(brief) },
    textSection("Author's summary", brief.summary),
    textSection("Author's questions", ...brief.questions),
    textSection('Digests of skipped files', ...brief.digests),
    dismissedSection(brief),
  ];
  return composeWithin(layout, sections, packetBytes);
}

/** A finding, anything said about it, and as much of its file's diff as then fits. */
function aboutFinding(
  layout: Layout,
  finding: Finding,
  remarks: readonly Section[],
  diff: FileDiff | null,
  packetBytes: number,
): string {
  const sections = [{ heading: 'Finding', items: [findingText(finding)] }, ...remarks];
  const room = roomIn(layout, packetBytes);
  const diffRoom = Math.max(room - sum(sections.map(sectionBytes)), room / (sections.length + 1)) - frameBytes('Diff');
  const items = diff ? diffAround(diff, finding, Math.floor(diffRoom)) : [];
  return composeWithin(layout, [...sections, { heading: 'Diff', items }], packetBytes);
}

export function challengePrompt(finding: Finding, diff: FileDiff | null, packetBytes: number): string {
  const layout = { opening: [template('challenge')], closing: [template('shared/challenge-reply')], masked: false };
  return aboutFinding(layout, finding, [], diff, packetBytes);
}

export function rebuttalPrompt(finding: Finding, reason: string, diff: FileDiff | null, packetBytes: number): string {
  const layout = { opening: [template('rebuttal')], closing: [template('shared/reply')], masked: false };
  return aboutFinding(layout, finding, [textSection("Author's reason", reason)], diff, packetBytes);
}

export function fixPrompt({ findings, verifyFailure, language, masked }: FixRequest, packetBytes: number): string {
  const layout = { opening: [template('fix')], closing: languageNote(language), masked };
  const room = roomIn(layout, packetBytes);
  const failure = verifyFailure
    ? [shorten(`$ ${verifyFailure.command}`, room / 10), shortenStart(verifyFailure.output, room / 4)]
    : [];
  const sections = [
    { heading: 'Findings to fix', items: findings.map((finding) => findingText(finding, { withFix: true })) },
    { heading: 'Failed command', items: failure },
  ];
  return composeWithin(layout, sections, packetBytes);
}
