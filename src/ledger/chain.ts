// Passed steps chain: if a file went from A to B under one pass and from B to C under another, A to C has passed.
// That is why amending, reordering and squashing passed commits costs nothing.
import type { Step } from '../core/change.js';
import { groupBy } from '../core/collections.js';

/** Names one file in one state. */
export const stateKey = (path: string, state: string | null): string => `${state} ${path}`;

export interface Link<Pass> {
  step: Step;
  pass: Pass;
}

export class Chain<Pass> {
  private readonly ends: Set<string | null>;
  private onward: Map<string, Link<Pass>[]> | undefined;

  constructor(private readonly links: readonly Link<Pass>[]) {
    this.ends = new Set(links.map(({ step }) => step.to));
  }

  /** The passes that lead from the step's old state to its new one, by links that count; null if none do. */
  route({ path, from, to }: Step, counts: (link: Link<Pass>) => boolean): Pass[] | null {
    // Most changes lead to content that no pass has seen, and then no link needs weighing.
    if (from !== to && !this.ends.has(to)) return null;
    this.onward ??= groupBy(this.links, ({ step }) => stateKey(step.path, step.from));
    const reached = new Map<string | null, Pass[]>([[from, []]]);
    // A map's iterator also visits what is added on the way.
    for (const [state, passes] of reached) {
      if (state === to) return passes;
      for (const link of this.onward.get(stateKey(path, state)) ?? []) {
        if (!reached.has(link.step.to) && counts(link)) reached.set(link.step.to, [...passes, link.pass]);
      }
    }
    return null;
  }
}
