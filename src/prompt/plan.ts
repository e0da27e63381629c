import type { FileDiff } from '../core/change.js';
import { groupBy, sum } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { digest } from '../core/hash.js';
import { frameBytes, roomIn, sectionBytes } from './compose.js';
import { diffText, fileHeader } from './diff-text.js';
import { byteLength, linesBytes } from './fit.js';
import { guidanceLookup } from './guidance.js';
import { testedFileFinder } from './path-kinds.js';
import { backgroundSections, DIFF_HEADINGS, GUIDANCE_HEADING, openPaths, reviewLayout } from './sections.js';
import { hunkBytes, LEAST_HUNK_BYTES, splitHunks } from './split.js';
import type { DiffChunk, PromptContext } from './types.js';

/** The largest share of a packet that guidance, the file list and the like may take away from the diff. */
const BACKGROUND_SHARE = 0.4;
/** Even a full packet has this much for warning comments, or for notes from an earlier round. */
const RESERVED_SHARE = 0.03;
const LEAST_ROOM_BYTES = 600;
const WIDEST_NUMBER = { index: 999_999, of: 999_999 };

/** Diff chunks that go into the same packet, with their size and the guidance that applies to them. */
interface Bundle {
  chunks: DiffChunk[];
  bytes: number;
  guidance: Set<string>;
}

function packetBudget(context: PromptContext, packetBytes: number) {
  const frame = frameBytes(DIFF_HEADINGS[context.mode]);
  const room = roomIn(reviewLayout(context, WIDEST_NUMBER, packetBytes), packetBytes, frame + LEAST_ROOM_BYTES) - frame;
  const reserved = frameBytes(GUIDANCE_HEADING) + Math.floor(room * RESERVED_SHARE);
  const common = sum(backgroundSections(context, [], packetBytes).map(sectionBytes)) + reserved;
  const lookup = guidanceLookup(context.guidance, context.rules);
  const always = lookup(openPaths(context));
  return {
    guidanceFor: (diff: FileDiff): string[] => [...always, ...lookup([diff.path, diff.oldPath])],
    diffRoom: (guidance: Iterable<string>): number =>
      room - Math.min(common + linesBytes([...new Set(guidance)]), Math.floor(room * BACKGROUND_SHARE)),
  };
}

function chunkBytes({ diff }: DiffChunk, mode: PromptContext['mode']): number {
  return byteLength(fileHeader(diff, mode)) + 1 + sum(diff.hunks.map(hunkBytes));
}

/** One chunk for each file, or several where it would not fit in a packet. */
export function splitIntoChunks(diffs: readonly FileDiff[], context: PromptContext, packetBytes: number): DiffChunk[] {
  const { guidanceFor, diffRoom } = packetBudget(context, packetBytes);
  return diffs.flatMap((whole) => {
    const room = diffRoom(guidanceFor(whole)) - byteLength(fileHeader(whole, context.mode)) - 1;
    if (room < LEAST_HUNK_BYTES) {
      throw new UsageError(`limits.packetBytes is too small for ${whole.path}`, 'Raise limits.packetBytes.');
    }
    return splitHunks(whole.hunks, room).map((hunks, index) => {
      const diff = { ...whole, hunks };
      return { id: digest([diff.oldBlob, diff.newBlob, index, diffText(diff, context.mode)]), diff };
    });
  });
}

/** A file's chunks with those of its tests, in order of path. */
function relatedGroups(chunks: readonly DiffChunk[]): DiffChunk[][] {
  const testedFile = testedFileFinder(chunks.map(({ diff }) => diff.path));
  const groups = groupBy(chunks, ({ diff }) => testedFile(diff.path) ?? diff.path);
  return [...groups.keys()].sort().map((key) => groups.get(key) ?? []);
}

/** Fills packets. A change keeps related files together; an audit or a document keeps the given order. */
export function packChunks(chunks: readonly DiffChunk[], context: PromptContext, packetBytes: number): DiffChunk[][] {
  const { guidanceFor, diffRoom } = packetBudget(context, packetBytes);
  const measure = (group: DiffChunk[]): Bundle => ({
    chunks: group,
    bytes: sum(group.map((chunk) => chunkBytes(chunk, context.mode))),
    guidance: new Set(group.flatMap(({ diff }) => guidanceFor(diff))),
  });
  const mostRoom = diffRoom([]);
  const fits = (...bundles: Bundle[]): boolean => {
    const bytes = sum(bundles.map((bundle) => bundle.bytes));
    return bytes <= mostRoom && bytes <= diffRoom(bundles.flatMap((bundle) => [...bundle.guidance]));
  };
  const alone = (group: readonly DiffChunk[]): Bundle[] => group.map((chunk) => measure([chunk]));

  const keepsOrder = context.mode !== 'change';
  const bundles = keepsOrder
    ? alone(chunks)
    : relatedGroups(chunks)
        .map(measure)
        .flatMap((bundle) => (fits(bundle) ? [bundle] : alone(bundle.chunks)));
  const packets: Bundle[] = [];
  for (const bundle of bundles) {
    // The latest packet holds the nearest files; a few earlier ones are tried so that their gaps get filled.
    const packet = packets.slice(keepsOrder ? -1 : -20).findLast((candidate) => fits(candidate, bundle));
    if (!packet) {
      packets.push(bundle);
      continue;
    }
    packet.chunks.push(...bundle.chunks);
    packet.bytes += bundle.bytes;
    for (const text of bundle.guidance) packet.guidance.add(text);
  }
  return packets.map((packet) => packet.chunks);
}

function quarters({ id, diff }: DiffChunk): DiffChunk[] {
  const room = Math.max(LEAST_HUNK_BYTES, Math.ceil(sum(diff.hunks.map(hunkBytes)) / 4));
  return splitHunks(diff.hunks, room).map((hunks, index) => ({ id: digest([id, index]), diff: { ...diff, hunks } }));
}

/** Where to cut two or more chunks so that the sides are nearest in size. */
function evenSplitIndex(chunks: readonly DiffChunk[]): number {
  const sizes = chunks.map((chunk) => chunkBytes(chunk, 'change'));
  let excess = sum(sizes);
  const gaps = sizes.slice(0, -1).map((size) => {
    excess -= 2 * size;
    return Math.abs(excess);
  });
  return gaps.indexOf(gaps.reduce((least, gap) => Math.min(least, gap))) + 1;
}

/** Two packets of about half the size, or null when there is too little to divide. A lone chunk gives two new ones. */
export function halve(chunks: readonly DiffChunk[]): [DiffChunk[], DiffChunk[]] | null {
  const [first] = chunks;
  if (!first) return null;
  const divisible = chunks.length > 1 ? chunks : quarters(first);
  if (divisible.length < 2) return null;
  const middle = evenSplitIndex(divisible);
  const side = (half: DiffChunk[]): DiffChunk[] => {
    if (chunks.length > 1) return half;
    const hunks = half.flatMap(({ diff }) => diff.hunks);
    return [{ id: digest(half.map(({ id }) => id)), diff: { ...first.diff, hunks } }];
  };
  return [side(divisible.slice(0, middle)), side(divisible.slice(middle))];
}
