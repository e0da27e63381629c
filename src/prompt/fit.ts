import { sum } from '../core/collections.js';

const SHORTENED = ' [… shortened to fit]';
/** An item cut shorter than this says nothing, so later items are left out instead. */
const LEAST_ITEM_BYTES = 160;

export function byteLength(text: string): number {
  return Buffer.byteLength(text);
}

/** The size of `items` as lines. */
export function linesBytes(items: readonly string[]): number {
  return sum(items.map((item) => byteLength(item) + 1));
}

/** The longest start of `text` that fits in `room` bytes, ending on a whole character. */
export function startWithin(text: string, room: number): string {
  const limit = Math.max(0, Math.floor(room));
  return text.slice(0, new TextEncoder().encodeInto(text.slice(0, limit + 1), new Uint8Array(limit)).read);
}

export function shorten(text: string, room: number): string {
  return byteLength(text) <= room ? text : startWithin(text, room - byteLength(SHORTENED)) + SHORTENED;
}

/** For a command's output, where the end matters most. */
export function shortenStart(text: string, room: number): string {
  const bytes = Buffer.from(text);
  if (bytes.length <= room) return text;
  const tail = bytes.subarray(bytes.length - Math.max(0, Math.floor(room) - byteLength(SHORTENED)));
  return `${SHORTENED.trim()}\n${tail.toString().replace(/^\uFFFD+/, '')}`;
}

/** The most that any one may take for all to fit in `room`: small ones stay whole, and large ones share the rest. */
export function fairShare(sizes: readonly number[], room: number): number {
  let left = room;
  for (const [index, size] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (sizes.length - index));
    if (size > share) return share;
    left -= size;
  }
  return Number.POSITIVE_INFINITY;
}

function leftOutMark(count: number): string {
  return `[… ${count} more left out to fit]`;
}

/** The items that fit whole in `room`, earlier ones first, and a count of the others. */
export function takeWhole(items: readonly string[], room: number): string[] {
  if (linesBytes(items) <= room) return [...items];
  let left = room - linesBytes([leftOutMark(items.length)]);
  const taken = items.filter((item) => {
    const size = byteLength(item) + 1;
    if (size > left) return false;
    left -= size;
    return true;
  });
  return [...taken, leftOutMark(items.length - taken.length)];
}

/** Shortens the longest items, and leaves items out only when that is not enough. Every loss is marked. */
export function fitItems(items: readonly string[], room: number): string[] {
  const sizes = items.map((item) => byteLength(item) + 1);
  const share = Math.max(fairShare(sizes, room), Math.min(LEAST_ITEM_BYTES, room));
  return takeWhole(
    items.map((item) => shorten(item, share - 1)),
    room,
  );
}
