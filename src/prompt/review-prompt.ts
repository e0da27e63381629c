import type { FileDiff } from '../core/change.js';
import { sum } from '../core/collections.js';
import { ModelError } from '../core/errors.js';
import { compose, fitSections, frameBytes, roomIn, type Section, sectionBytes } from './compose.js';
import { diffText } from './diff-text.js';
import { byteLength, takeWhole } from './fit.js';
import { guidanceLookup } from './guidance.js';
import { backgroundSections, DIFF_HEADINGS, openPaths, type PacketNumber, reviewLayout } from './sections.js';
import type { ContextNote, DiffChunk, PromptContext } from './types.js';

/** Instructions, diff and context together stay within BASE_BYTES + DIFF_FACTOR × the diff. */
const BASE_BYTES = 4000;
const DIFF_FACTOR = 2.5;
/** A smaller diff counts as this size, since a one-line change needs its surrounding function too. */
const SMALL_DIFF_BYTES = 1200;
const LEAST_CONTEXT_BYTES = 60;

/** A little under the size of the chunks as git would print them. A view stands for more, so its header counts too. */
function patchBytes(chunks: readonly DiffChunk[]): number {
  const hunkSizes = ({ hunks }: FileDiff): number[] =>
    hunks.map(({ lines }) => byteLength(lines.map(({ text }) => text).join('')) + 2 * lines.length);
  return sum(chunks.flatMap(({ diff }) => (diff.view ? byteLength(diffText(diff, 'change')) : hunkSizes(diff))));
}

function contextAllowance(context: PromptContext, chunks: readonly DiffChunk[], spent: number): number {
  const patch = patchBytes(chunks);
  if (context.rereview) return patch + SMALL_DIFF_BYTES / 2;
  return BASE_BYTES + DIFF_FACTOR * Math.max(patch, SMALL_DIFF_BYTES) - spent;
}

function contextSection(all: readonly ContextNote[], paths: ReadonlySet<string>, room: number): Section {
  const notes = all.filter(({ forPath }) => paths.has(forPath)).map(({ text }) => text);
  const left = room - frameBytes('Context');
  return { heading: 'Context', items: left < LEAST_CONTEXT_BYTES ? [] : takeWhole(notes, left) };
}

/** The diff is never shortened. Context gives way first, then the longest of the other sections. */
export function reviewPrompt(
  context: PromptContext,
  chunks: readonly DiffChunk[],
  { part, packetBytes }: { part: PacketNumber; packetBytes: number },
): string {
  const layout = reviewLayout(context, part, packetBytes);
  const diffSection = {
    heading: DIFF_HEADINGS[context.mode],
    items: chunks.map(({ diff }) => diffText(diff, context.mode)),
  };
  const room = roomIn(layout, packetBytes) - sectionBytes(diffSection);
  if (room < 0) throw new ModelError('TOO_LARGE', `the packet is ${-room} bytes over limits.packetBytes`);

  const paths = new Set(chunks.flatMap(({ diff }) => [diff.path, diff.oldPath]));
  const guidance = guidanceLookup(context.guidance, context.rules)([...paths, ...openPaths(context)]);
  const { kept, leftOut } = fitSections(backgroundSections(context, guidance, packetBytes), room);

  // Guidance and the author's summary do not reduce the allowance for surrounding code; the file list does.
  const spent = packetBytes - room + sum(kept.filter(({ heading }) => heading === 'Files').map(sectionBytes));
  const contextRoom = Math.min(room - sum(kept.map(sectionBytes)), contextAllowance(context, chunks, spent));
  return compose(layout, [...kept, contextSection(context.context, paths, contextRoom), diffSection], leftOut);
}
