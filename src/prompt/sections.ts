import { sum } from '../core/collections.js';
import { type Finding, type ProofTest, reproduction } from '../core/finding.js';
import { oneLine, plural } from '../core/text.js';
import { type Layout, languageNote, type Section } from './compose.js';
import { pathText } from './diff-text.js';
import { fitItems, shorten } from './fit.js';
import { introduction, quickInstructions, template } from './templates.js';
import type { PromptContext } from './types.js';

export interface PacketNumber {
  /** From 1. */
  index: number;
  of: number;
}

export const GUIDANCE_HEADING = 'Project guidance';
export const DIFF_HEADINGS = { change: 'Diff', audit: 'Code', document: 'Document' } as const;
const TASKS = { change: 'review', audit: 'audit', document: 'document' } as const;

function headline({ severity, file, line, endLine, side, title }: Finding): string {
  const range = line === null ? '' : `:${line}${endLine !== null && endLine > line ? `-${endLine}` : ''}`;
  const place = file === null ? '' : ` ${pathText(file)}${range}${side === 'old' ? ' (removed lines)' : ''}`;
  return `${severity}${place}: ${oneLine(title)}`;
}

/** Indented, so that no line of a model's text can pass for another finding. */
function field(name: string, text: string | null): string[] {
  return text ? [`  ${name}: ${text.replace(/\r\n|[\n\r\u2028\u2029]/g, '\n    ')}`] : [];
}

export function testText({ files, command, output }: ProofTest & { output: string }): string[] {
  return [
    ...files.flatMap(({ path, content }) => field(`Test file ${pathText(path)}`, content.trimEnd())),
    ...field('Test command', command),
    ...field('Test output', output),
  ];
}

export function findingText(finding: Finding, { withFix = false } = {}): string {
  const test = withFix && reproduction(finding);
  return [
    `- id ${finding.id} ${headline(finding)}`,
    ...field('Code', finding.evidence),
    ...field('Why', finding.detail),
    ...(withFix
      ? [...field('Suggested fix', finding.suggestion), ...field('Suggested code', finding.replacement)]
      : []),
    ...(test ? testText(test) : []),
  ].join('\n');
}

/** Has no id, since the reviewer is not asked to answer on a dismissed finding. */
function dismissalText(finding: Finding, reason: string): string {
  return [`- ${headline(finding)}`, ...field('Dismissed because', reason)].join('\n');
}

export function replyInstructions({ advisory, language }: Pick<PromptContext, 'advisory' | 'language'>): string[] {
  return [
    template('shared/reply'),
    ...(advisory ? [template('shared/advisory-reply')] : []),
    ...languageNote(language),
  ];
}

function taskTemplate(context: PromptContext): string {
  if (context.rereview) return 're-review';
  return context.advisory ? 'advisory' : TASKS[context.mode];
}

/** The line with which each task sends the reviewer to the checkout. */
const READING_FILES = /^- If you can read files\b.*/m;

function task(context: PromptContext): string {
  const text = template(taskTemplate(context));
  return context.quick ? text.replace(READING_FILES, () => `- ${quickInstructions()}`) : text;
}

export function reviewLayout(context: PromptContext, part: PacketNumber, packetBytes: number): Layout {
  // Each lens is cut to a fixed size, so that a packet planned with all lenses still fits with only some of them.
  const lenses = context.lenses.map(({ name, text }) => shorten(`- ${name}: ${text}`, Math.max(600, packetBytes / 8)));
  return {
    opening: [
      task(context),
      ...(lenses.length > 0 ? [[introduction('Lenses'), ...lenses].join('\n')] : []),
      ...(part.of > 1 ? [introduction('Part', { ...part })] : []),
    ],
    closing: [...replyInstructions(context), ...(context.toVouchFor?.length ? [template('shared/vouch-reply')] : [])],
    masked: context.masked,
  };
}

export function fileList({ label, files }: PromptContext): string[] {
  const total = (side: 'added' | 'removed'): number => sum(files.map((file) => file[side]));
  return [
    `${pathText(label)}: ${plural(files.length, 'file')}, +${total('added')} -${total('removed')}`,
    ...files.map(
      ({ path, status, added, removed, skipped }) =>
        `${status} ${pathText(path)} ${skipped ? `(skipped: ${skipped})` : `+${added} -${removed}`}`,
    ),
  ];
}

export function textSection(heading: string, ...texts: string[]): Section {
  return { heading, items: texts.map((text) => text.trim()).filter(Boolean) };
}

export function dismissedSection(context: PromptContext): Section {
  const items = context.dismissed.map(({ finding, reason }) => dismissalText(finding, reason));
  return { heading: 'Dismissed findings', items };
}

/** The files whose guidance every packet of a re-review needs. */
export function openPaths(context: PromptContext): string[] {
  return context.rereview?.open.flatMap(({ file }) => file ?? []) ?? [];
}

/** What a packet holds beside its diff and the code around it. The last are the first to be left out. */
export function backgroundSections(
  context: PromptContext,
  guidance: readonly string[],
  packetBytes: number,
): Section[] {
  const listsFiles = context.mode === 'change' && !context.rereview;
  return [
    { heading: 'Open findings', items: context.rereview?.open.map((finding) => findingText(finding)) ?? [] },
    { heading: 'Edits to rule on', items: context.toVouchFor?.map(pathText) ?? [] },
    textSection("Author's summary", context.summary),
    textSection("Author's questions", ...context.questions),
    { heading: GUIDANCE_HEADING, items: guidance },
    dismissedSection(context),
    // Every packet repeats the list, so it must stay a small part of each.
    { heading: 'Files', items: listsFiles ? fitItems(fileList(context), Math.max(500, packetBytes / 10)) : [] },
    textSection('Digests of skipped files', ...context.digests),
    textSection("Last reviewer's notes", context.rereview?.notes ?? ''),
    textSection('Notes from an earlier pass', ...context.earlierNotes),
    textSection('Discussion so far', ...context.background),
    textSection('Checks that passed', ...context.passedChecks),
  ];
}
