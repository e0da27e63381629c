/** Edits between two words; swapping neighbours counts as one. */
function distance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (above[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (above[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (twoAbove[j - 2] ?? 0) + 1 : Number.POSITIVE_INFINITY,
      );
    }
    [twoAbove, above] = [above, row];
  }
  return above[b.length] ?? 0;
}

/** The known name that `word` is probably a misspelling of. */
export function nearMiss(word: string, known: Iterable<string>): string | null {
  const bare = (name: string): string => name.toLowerCase().replace(/[-_]/g, '').slice(0, 100);
  let best: string | null = null;
  let bestDistance = word.length <= 4 ? 2 : 3;
  for (const name of known) {
    const edits = distance(bare(word), bare(name));
    // Two edits turn a short name into many other words.
    if (edits > 1 && name.length <= 5) continue;
    if (edits < bestDistance) [best, bestDistance] = [name, edits];
  }
  return best;
}
