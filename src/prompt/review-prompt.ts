import { sum } from '../core/collections.js';
import { ModelError } from '../core/errors.js';
import { compose, fitSections, frameBytes, roomIn, type Section, sectionBytes } from './compose.js';
import { diffText } from './diff-text.js';
import { bytesOf, takeWhole } from './fit.js';
import { guidanceLookup } from './guidance.js';
import { briefSections, openPaths, type Part, reviewLayout, SUBJECT_HEADINGS } from './sections.js';
import type { DiffChunk, PromptContext } from './types.js';

/** Instructions, diff and context together stay within BASE_BYTES + DIFF_FACTOR × the diff. */
const BASE_BYTES = 4000;
const DIFF_FACTOR = 2.5;
/** A smaller diff still gets this one's context: a one-line change needs its function as much as any. */
const SMALL_DIFF_BYTES = 1200;
const LEAST_CONTEXT_BYTES = 60;

/** A little under the size of the pieces as git would print them. */
function patchBytes(pieces: readonly DiffChunk[]): number {
  return sum(
    pieces.flatMap(({ diff }) => diff.hunks.flatMap(({ lines }) => lines.map(({ text }) => bytesOf(text) + 2))),
  );
}

function contextAllowance(brief: PromptContext, pieces: readonly DiffChunk[], spent: number): number {
  const patch = patchBytes(pieces);
  if (brief.rereview) return patch + SMALL_DIFF_BYTES / 2;
  return BASE_BYTES + DIFF_FACTOR * Math.max(patch, SMALL_DIFF_BYTES) - spent;
}

function contextSection(brief: PromptContext, paths: ReadonlySet<string>, room: number): Section {
  const notes = brief.context.filter(({ forPath }) => paths.has(forPath)).map(({ text }) => text);
  const left = room - frameBytes('Context');
  return { heading: 'Context', items: left < LEAST_CONTEXT_BYTES ? [] : takeWhole(notes, left) };
}

/** The diff is never shortened. Context gives way first, then the longest of the other sections. */
export function reviewPrompt(
  brief: PromptContext,
  pieces: readonly DiffChunk[],
  { part, packetBytes }: { part: Part; packetBytes: number },
): string {
  const layout = reviewLayout(brief, part, packetBytes);
  const subject = {
    heading: SUBJECT_HEADINGS[brief.mode],
    items: pieces.map(({ diff }) => diffText(diff, brief.mode)),
  };
  const room = roomIn(layout, packetBytes) - sectionBytes(subject);
  if (room < 0) throw new ModelError('TOO_LARGE', `the packet is ${-room} bytes over limits.packetBytes`);

  const paths = new Set(pieces.flatMap(({ diff }) => [diff.path, diff.oldPath]));
  const guidance = guidanceLookup(brief.guidance, brief.rules)([...paths, ...openPaths(brief)]);
  const { kept, leftOut } = fitSections(briefSections(brief, guidance, packetBytes), room);

  // What people wrote for the reviewer does not count against the context.
  const spent = packetBytes - room + sum(kept.filter(({ heading }) => heading === 'Files').map(sectionBytes));
  const contextRoom = Math.min(room - sum(kept.map(sectionBytes)), contextAllowance(brief, pieces, spent));
  return compose(layout, [...kept, contextSection(brief, paths, contextRoom), subject], leftOut);
}
