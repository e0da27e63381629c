import type { FileDiff } from '../core/change.js';
import { sum } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { type Finding, type ProofTest, reproduction } from '../core/finding.js';
import { nearMiss } from '../core/suggest.js';
import {
  compose,
  composeWithin,
  frameBytes,
  type Layout,
  languageNote,
  roomIn,
  type Section,
  sectionBytes,
} from './compose.js';
import { diffAround, diffText, pathText } from './diff-text.js';
import { linesBytes, shorten, shortenStart, takeWhole } from './fit.js';
import { dismissedSection, fileList, findingText, replyInstructions, testText, textSection } from './sections.js';
import { introduction, template, templatesIn } from './templates.js';
import type { PromptContext } from './types.js';

const LEAST_DIFF_BYTES = 400;

interface FixRequest {
  findings: readonly Finding[];
  /** The change that they are about; none for code that was there already. */
  diffs: readonly FileDiff[];
  verifyFailure: { command: string; output: string } | null;
  language: string;
  masked: boolean;
}

export function crossCheckPrompt(context: PromptContext, summaries: readonly string[], packetBytes: number): string {
  const layout = { opening: [template('cross-check')], closing: replyInstructions(context), masked: context.masked };
  const sections = [
    { heading: 'Summaries of the parts', items: summaries.map((text, index) => `=== ${index + 1}\n${text}`) },
    { heading: 'Files', items: fileList(context) },
    textSection("Author's summary", context.summary),
    textSection("Author's questions", ...context.questions),
    textSection('Digests of skipped files', ...context.digests),
    dismissedSection(context),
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

export function proofPrompt(finding: Finding, diff: FileDiff | null, packetBytes: number): string {
  const layout = { opening: [template('proof/write')], closing: [template('proof/write-reply')], masked: false };
  return aboutFinding(layout, finding, [], diff, packetBytes);
}

export function proofRulingPrompt(
  finding: Finding,
  test: ProofTest & { output: string },
  diff: FileDiff | null,
  packetBytes: number,
): string {
  const layout = { opening: [template('proof/rule')], closing: [template('proof/rule-reply')], masked: false };
  return aboutFinding(layout, finding, [{ heading: 'Attachments', items: testText(test) }], diff, packetBytes);
}

export function rebuttalPrompt(finding: Finding, reason: string, diff: FileDiff | null, packetBytes: number): string {
  const layout = { opening: [template('rebuttal')], closing: [template('shared/reply')], masked: false };
  return aboutFinding(layout, finding, [textSection("Author's reason", reason)], diff, packetBytes);
}

export function fixPrompt(
  { findings, diffs, verifyFailure, language, masked }: FixRequest,
  packetBytes: number,
): string {
  const layout = { opening: [template('fix')], closing: languageNote(language), masked };
  if (findings.some(reproduction)) layout.opening.push(template('proof/fix'));
  const room = roomIn(layout, packetBytes);
  const failure = verifyFailure
    ? [shorten(`$ ${verifyFailure.command}`, room / 10), shortenStart(verifyFailure.output, room / 4)]
    : [];
  const sections = [
    { heading: 'Findings to fix', items: findings.map((finding) => findingText(finding, { withFix: true })) },
    { heading: 'Failed command', items: failure },
  ];
  // The diff gets the room that they leave, and the files that findings name get it first.
  let left = room - sum(sections.map(sectionBytes)) - frameBytes('The change');
  const about = ({ path }: FileDiff): Finding | undefined => findings.find(({ file }) => file === path);
  const cited = diffs.filter(about);
  const items = cited.flatMap((diff, at) => {
    const [finding, share] = [about(diff), Math.floor(left / (cited.length - at))];
    const text = finding && share > LEAST_DIFF_BYTES ? [diffAround(diff, finding, share).join('\n')] : [];
    left -= linesBytes(text);
    return text;
  });
  const others = diffs.filter((diff) => !about(diff)).map((diff) => diffText(diff, 'change'));
  const change = {
    heading: 'The change',
    items: [...items, ...(left > LEAST_DIFF_BYTES ? takeWhole(others, left) : [])],
  };
  return composeWithin(layout, [...sections, change], packetBytes);
}

interface NamedText {
  name: string;
  text: string;
}

interface Question {
  question: string;
  attachments: readonly NamedText[];
  as: string | null;
  web: boolean;
  language: string;
}

function namedSection(heading: string, texts: readonly NamedText[]): Section {
  return { heading, items: texts.map(({ name, text }) => `=== ${pathText(name)}\n${text}`) };
}

function variant(name: string): string {
  const known = templatesIn('ask');
  if (known.includes(name)) return template(`ask/${name}`);
  const guess = nearMiss(name, known);
  throw new UsageError(
    `--as does not know "${name}"`,
    `${guess ? `Did you mean "${guess}"? ` : ''}Choose from: ${known.join(', ')}.`,
  );
}

/** The question is the user's own instruction, so only the attachments are fenced. */
export function askPrompt({ question, attachments, as, web, language }: Question): string {
  const opening = [
    template('ask'),
    ...(as === null ? [] : [variant(as)]),
    ...(web ? [template('shared/web')] : []),
    ...languageNote(language),
    `${introduction('Question')}\n${question}`,
  ];
  return compose({ opening, closing: [], masked: false }, [namedSection('Attachments', attachments)]);
}

export function compareAnswersPrompt(question: string, answers: readonly NamedText[]): string {
  const sections = [{ heading: 'Question', items: [question] }, namedSection('Answers', answers)];
  return compose({ opening: [template('compare')], closing: [], masked: false }, sections);
}
