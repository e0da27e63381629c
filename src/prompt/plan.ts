import type { FileDiff } from '../core/change.js';
import { groupBy, sum } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { frameBytes, roomIn, sectionBytes } from './compose.js';
import { diffText, fileHeader } from './diff-text.js';
import { bytesOf, linesBytes } from './fit.js';
import { guidanceLookup } from './guidance.js';
import { subjectFinder } from './path-kinds.js';
import { briefSections, GUIDANCE_HEADING, openPaths, reviewLayout, SUBJECT_HEADINGS } from './sections.js';
import { hunkBytes, LEAST_HUNK_BYTES, splitHunks } from './split.js';
import type { DiffChunk, PromptContext } from './types.js';

/** The most of a packet that is kept from the diff for guidance, the file list and the like. */
const BRIEF_SHARE = 0.4;
/** Even a full packet has this much for warning comments, or for notes from an earlier pass. */
const SPARE_SHARE = 0.03;
const LEAST_ROOM_BYTES = 600;
const WIDEST_PART = { index: 999_999, of: 999_999 };

/** Pieces that travel together, with their size and the guidance that they bring. */
interface Load {
  pieces: DiffChunk[];
  bytes: number;
  guidance: Set<string>;
}

function budgetOf(brief: PromptContext, packetBytes: number) {
  const frame = frameBytes(SUBJECT_HEADINGS[brief.mode]);
  const room = roomIn(reviewLayout(brief, WIDEST_PART, packetBytes), packetBytes, frame + LEAST_ROOM_BYTES) - frame;
  const spare = frameBytes(GUIDANCE_HEADING) + Math.floor(room * SPARE_SHARE);
  const common = sum(briefSections(brief, [], packetBytes).map(sectionBytes)) + spare;
  const lookup = guidanceLookup(brief.guidance, brief.rules);
  const always = lookup(openPaths(brief));
  return {
    guidanceFor: (diff: FileDiff): string[] => [...always, ...lookup([diff.path, diff.oldPath])],
    diffRoom: (guidance: Iterable<string>): number =>
      room - Math.min(common + linesBytes([...new Set(guidance)]), Math.floor(room * BRIEF_SHARE)),
  };
}

function pieceBytes({ diff }: DiffChunk, mode: PromptContext['mode']): number {
  return bytesOf(fileHeader(diff, mode)) + 1 + sum(diff.hunks.map(hunkBytes));
}

/** One piece for each file, or several where it would not fit in a packet. */
export function splitIntoChunks(diffs: readonly FileDiff[], brief: PromptContext, packetBytes: number): DiffChunk[] {
  const { guidanceFor, diffRoom } = budgetOf(brief, packetBytes);
  return diffs.flatMap((whole) => {
    const room = diffRoom(guidanceFor(whole)) - bytesOf(fileHeader(whole, brief.mode)) - 1;
    if (room < LEAST_HUNK_BYTES) {
      throw new UsageError(`limits.packetBytes is too small for ${whole.path}`, 'Raise limits.packetBytes.');
    }
    return splitHunks(whole.hunks, room).map((hunks, index) => {
      const diff = { ...whole, hunks };
      return { id: digest([diff.oldBlob, diff.newBlob, index, diffText(diff, brief.mode)]), diff };
    });
  });
}

/** A file's pieces with those of its tests, in order of path. */
function relatedGroups(pieces: readonly DiffChunk[]): DiffChunk[][] {
  const subjectOf = subjectFinder(pieces.map(({ diff }) => diff.path));
  const groups = groupBy(pieces, ({ diff }) => subjectOf(diff.path) ?? diff.path);
  return [...groups.keys()].sort().map((key) => groups.get(key) ?? []);
}

/** Fills packets. A change keeps related files together; an audit or a document keeps the given order. */
export function packChunks(pieces: readonly DiffChunk[], brief: PromptContext, packetBytes: number): DiffChunk[][] {
  const { guidanceFor, diffRoom } = budgetOf(brief, packetBytes);
  const loadOf = (group: DiffChunk[]): Load => ({
    pieces: group,
    bytes: sum(group.map((piece) => pieceBytes(piece, brief.mode))),
    guidance: new Set(group.flatMap(({ diff }) => guidanceFor(diff))),
  });
  const mostRoom = diffRoom([]);
  const fits = (...loads: Load[]): boolean => {
    const bytes = sum(loads.map((load) => load.bytes));
    return bytes <= mostRoom && bytes <= diffRoom(loads.flatMap((load) => [...load.guidance]));
  };
  const alone = (group: readonly DiffChunk[]): Load[] => group.map((piece) => loadOf([piece]));

  const keepsOrder = brief.mode !== 'change';
  const loads = keepsOrder
    ? alone(pieces)
    : relatedGroups(pieces)
        .map(loadOf)
        .flatMap((load) => (fits(load) ? [load] : alone(load.pieces)));
  const packets: Load[] = [];
  for (const load of loads) {
    // The latest packet holds the nearest files; a few earlier ones are tried so that their gaps get filled.
    const packet = packets.slice(keepsOrder ? -1 : -20).findLast((candidate) => fits(candidate, load));
    if (!packet) {
      packets.push(load);
      continue;
    }
    packet.pieces.push(...load.pieces);
    packet.bytes += load.bytes;
    for (const text of load.guidance) packet.guidance.add(text);
  }
  return packets.map((packet) => packet.pieces);
}

function quarters({ id, diff }: DiffChunk): DiffChunk[] {
  const room = Math.max(LEAST_HUNK_BYTES, Math.ceil(sum(diff.hunks.map(hunkBytes)) / 4));
  return splitHunks(diff.hunks, room).map((hunks, index) => ({ id: digest([id, index]), diff: { ...diff, hunks } }));
}

/** Where to cut two or more pieces so that the sides are nearest in size. */
function middleOf(pieces: readonly DiffChunk[]): number {
  const sizes = pieces.map((piece) => pieceBytes(piece, 'change'));
  let excess = sum(sizes);
  const gaps = sizes.slice(0, -1).map((size) => {
    excess -= 2 * size;
    return Math.abs(excess);
  });
  return gaps.indexOf(gaps.reduce((least, gap) => Math.min(least, gap))) + 1;
}

/** Two packets of about half the size, or null when there is too little to divide. A lone piece gives two new ones. */
export function halve(pieces: readonly DiffChunk[]): [DiffChunk[], DiffChunk[]] | null {
  const [first] = pieces;
  if (!first) return null;
  const parts = pieces.length > 1 ? pieces : quarters(first);
  if (parts.length < 2) return null;
  const middle = middleOf(parts);
  const side = (half: DiffChunk[]): DiffChunk[] => {
    if (pieces.length > 1) return half;
    const hunks = half.flatMap(({ diff }) => diff.hunks);
    return [{ id: digest(half.map(({ id }) => id)), diff: { ...first.diff, hunks } }];
  };
  return [side(parts.slice(0, middle)), side(parts.slice(middle))];
}
