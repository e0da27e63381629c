/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** How often each item occurs. */
export function tally<T>(items: readonly T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function sortedOnce<T extends string>(texts: Iterable<T>): T[] {
  return [...new Set(texts)].sort();
}

/** Consecutive runs of `items`, each as long as fits in `limit`. An item over the limit gets a run of its own. */
export function splitBySize<T>(items: Iterable<T>, measure: (item: T) => number, limit: number): T[][] {
  const runs: T[][] = [];
  let left = -1;
  for (const item of items) {
    const size = measure(item);
    if (size > left) {
      runs.push([]);
      left = limit;
    }
    runs.at(-1)?.push(item);
    left -= size;
  }
  return runs;
}

export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}
