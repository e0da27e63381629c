import pLimit from 'p-limit';

/**
 * Maps `items` with at most `concurrency` at once. After a failure it starts nothing more, and waits for the work
 * under way before it rejects, so that no process outlives the folder that it runs in.
 */
export async function inParallel<T, R>(
  items: readonly T[],
  concurrency: number,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const failures: unknown[] = [];
  const results: R[] = [];
  await pLimit(concurrency).map(items, async (item, index) => {
    try {
      if (failures.length === 0) results[index] = await work(item);
    } catch (error) {
      failures.push(error);
    }
  });
  if (failures.length > 0) throw failures[0];
  return results;
}
