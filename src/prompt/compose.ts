import { randomBytes } from 'node:crypto';
import { sum } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { oneLine } from '../core/text.js';
import { byteLength, fairShare, fitItems, linesBytes, shorten } from './fit.js';
import { introduction, template } from './templates.js';

/** Text that the program did not write, under a heading of `prompts/shared/sections.md`. */
export interface Section {
  heading: string;
  items: readonly string[];
}

export interface Layout {
  /** Instructions before the blocks, and after it. */
  opening: string[];
  closing: string[];
  /** Secrets are masked somewhere that the model may look. */
  masked: boolean;
}

const FENCE_BYTES = 6;
const SAMPLE_FENCE = '0'.repeat(FENCE_BYTES * 2);
const LEAST_SECTION_BYTES = 80;
const LEFT_OUT_NOTE_BYTES = 120;

function fenced({ heading, items }: Section, fence: string): string {
  return [introduction(heading), `<<<${fence}`, ...items, `${fence}>>>`].join('\n');
}

/** What a section costs before it holds anything. */
export function frameBytes(heading: string): number {
  return byteLength(fenced({ heading, items: [] }, SAMPLE_FENCE)) + 2;
}

export function sectionBytes({ heading, items }: Section): number {
  return items.length === 0 ? 0 : frameBytes(heading) + linesBytes(items);
}

export function languageNote(language: string): string[] {
  return language === 'en' ? [] : [template('shared/language', { language: oneLine(language, 60) })];
}

/** The bytes that `layout` leaves for sections; a UsageError when that is under `needed`. */
export function roomIn(layout: Layout, packetBytes: number, needed = 0): number {
  const notes = [template('shared/data', { fence: SAMPLE_FENCE }), template('shared/masks')];
  const fixed = sum([...layout.opening, ...notes, ...layout.closing].map((text) => byteLength(text) + 2));
  const room = packetBytes - fixed - LEFT_OUT_NOTE_BYTES;
  if (room >= needed) return room;
  throw new UsageError(
    `limits.packetBytes is ${packetBytes}, which leaves no room beside the instructions`,
    `Raise limits.packetBytes to ${packetBytes - room + needed} or more.`,
  );
}

/** Shares `room` between the sections. One that gets too little to say anything is named in `leftOut`. */
export function fitSections(sections: readonly Section[], room: number): { kept: Section[]; leftOut: string[] } {
  const kept = sections.filter(({ items }) => items.length > 0);
  const leftOut: string[] = [];
  for (;;) {
    const share = fairShare(kept.map(sectionBytes), room);
    const starved = kept.findLastIndex(
      (section) => sectionBytes(section) > share && share < frameBytes(section.heading) + LEAST_SECTION_BYTES,
    );
    if (starved < 0) {
      const fit = ({ heading, items }: Section): Section => ({
        heading,
        items: fitItems(items, share - frameBytes(heading)),
      });
      return { kept: kept.map(fit), leftOut };
    }
    leftOut.unshift(...kept.splice(starved, 1).map(({ heading }) => heading));
  }
}

/** Joins a prompt. The delimiter is random, so no text in a section can close its own fence. */
export function compose(layout: Layout, sections: readonly Section[], leftOut: readonly string[] = []): string {
  const fence = randomBytes(FENCE_BYTES).toString('hex');
  const blocks = sections.filter(({ items }) => items.length > 0).map((section) => fenced(section, fence));
  const masked = layout.masked || [...layout.opening, ...blocks].some((text) => text.includes('[MASKED:'));
  const parts = [
    ...layout.opening,
    ...(blocks.length > 0 ? [template('shared/data', { fence })] : []),
    ...(masked ? [template('shared/masks')] : []),
    ...(leftOut.length > 0 ? [shorten(`[Left out to fit: ${leftOut.join(', ')}]`, LEFT_OUT_NOTE_BYTES - 2)] : []),
    ...blocks,
    ...layout.closing,
  ];
  return `${parts.join('\n\n')}\n`;
}

export function composeWithin(layout: Layout, sections: readonly Section[], packetBytes: number): string {
  const { kept, leftOut } = fitSections(sections, roomIn(layout, packetBytes, 500));
  return compose(layout, kept, leftOut);
}
