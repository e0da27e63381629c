import { Masker } from '../checks/mask.js';
import { joinResults, type LocalResult, runLocalChecks } from '../checks/run.js';
import { type FileDiff, knownText, type Side, type ViewFacts } from '../core/change.js';
import type { IncompleteError } from '../core/errors.js';
import { diffBatches, withSizes } from '../git/diff.js';
import { type ChangeFacts, isRead, type Treatment, type View, WHOLE_DIFF } from '../prompt/kinds/kind.js';
import { fileKinds } from '../prompt/kinds/table.js';
import type { Context } from './context.js';
import { type Asked, type Asker, groundsFor } from './grounds.js';
import { memoryScale, refuseTooManyFiles, unloadedError } from './limits.js';
import type { Request } from './request.js';
import { Room } from './room.js';

/** A change's text as models may see it, and what the local checks made of it. */
export interface MaskedDiff extends LocalResult {
  /** Each with the hunks of its view, if it has one. */
  files: FileDiff[];
  /** What the reviewer gets of each, by path. */
  treatments: Map<string, Treatment>;
  /** The masked text of each file that holds a secret, to lay over a checkout. */
  maskedTexts: Map<string, string>;
  masker: Masker;
  /** Set if part of the change could not be loaded, and must not pass unread. */
  unloaded: IncompleteError | null;
}

type Place = Asker & Pick<Context, 'config'>;
type Wanted = Asked & Pick<Request, 'rules'>;

export interface LoadOptions extends Partial<Pick<ChangeFacts, 'ownFiles' | 'isGenerated'>> {
  masker?: Masker;
  /** The files have been chosen already, so none is skipped. */
  readsAll?: boolean;
}

function changedRuns({ hunks }: FileDiff, side: Side): ViewFacts['changed'][Side] {
  const runs: [number, number][] = [];
  for (const { lines } of hunks) {
    for (const line of lines) {
      const number = line.kind === ' ' ? null : line[`${side}Line`];
      const last = runs.at(-1);
      if (number !== null && last?.[1] === number - 1) last[1] = number;
      else if (number !== null) runs.push([number, number]);
    }
  }
  return runs;
}

function withView(diff: FileDiff, { hunks, note, removedNames }: View): FileDiff {
  const changed = { old: changedRuns(diff, 'old'), new: changedRuns(diff, 'new') };
  // Copied, since a slice of a string keeps all of that string in memory.
  const shown = structuredClone({ hunks, notes: [...(diff.notes ?? []), note], view: { changed, removedNames } });
  return { ...diff, ...shown };
}

/** The change in batches, and what the reviewer gets of each file. */
async function open({ repo, config }: Place, { change, rules }: Wanted, options: LoadOptions, room: Room) {
  // A document was asked for by name, so no rule about names skips it.
  if (change.document || !repo) return { batches: change.document ? [[change.document]] : [], treat: () => WHOLE_DIFF };
  if (rules.gated) refuseTooManyFiles(config, change.files);
  const { ownFiles = [], isGenerated = () => false } = options;
  const all = await withSizes(repo, change.snapshot, [...change.files, ...(change.beside ?? [])]);
  const files = all.slice(0, change.files.length);
  return {
    batches: diffBatches(repo, files, { maxFileBytes: config.limits.fileBytes, hasEnough: () => !!room.excess }),
    treat: await fileKinds({ repo, files: all, config, ownFiles, isGenerated }),
  };
}

/** Whether masking changed the new file, as far as that is known. */
function holdsSecret(plain: FileDiff, diff: FileDiff): boolean {
  return plain !== diff && knownText(plain) !== knownText(diff);
}

/** Every line is checked, but only what models read is sure to be kept. So limits count that, and not the files. */
export async function loadDiff(place: Place, wanted: Wanted, options: LoadOptions = {}): Promise<MaskedDiff> {
  const { config } = place;
  const { masker = new Masker(), readsAll } = options;
  const room = new Room(memoryScale(config, wanted.rules.limited));
  const { batches, treat } = await open(place, wanted, options, room);
  const kept = new Map<string, FileDiff>();
  const treatments = new Map<string, Treatment>();
  const maskedTexts = new Map<string, string>();
  const grounds = groundsFor(place, wanted);
  const checked: LocalResult[] = [];
  const mask = (plain: FileDiff): FileDiff => {
    const diff = masker.maskDiff(plain);
    if (holdsSecret(plain, diff)) maskedTexts.set(diff.path, room.maskedCopy(diff.newText));
    return diff;
  };

  for await (const batch of batches) {
    checked.push(await runLocalChecks(batch, config, grounds, masker));
    for (const diff of batch.map(mask)) {
      const { view, ...treatment } = await treat(diff);
      treatments.set(diff.path, treatment);
      kept.set(diff.path, room.keep(view ? withView(diff, view) : diff, readsAll || isRead(treatment)));
    }
  }
  const inOrder = wanted.change.files.flatMap(({ path }) => kept.get(path) ?? []);
  // A later batch may have shown a secret for what it is.
  const files = checked.length > 1 ? inOrder.map(mask) : inOrder;
  return {
    ...{ files, treatments, maskedTexts, masker },
    ...joinResults(wanted.rules.checked === 'none' ? [] : checked),
    unloaded: unloadedError(config, wanted.rules, files, treatments, room.excess),
  };
}

/** The files of which a reviewer gets a view, a digest or nothing. */
export function pathsNotReadWhole({ treatments }: MaskedDiff): Set<string> {
  return new Set([...treatments].flatMap(([path, { gets }]) => (gets === 'diff' ? [] : path)));
}

/** Masks every string in a JSON value, after looking for secrets that the masker has not met yet. */
export async function masked<T>(masker: Masker, value: T): Promise<T> {
  const strings: string[] = [];
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === 'string') strings.push(item);
    return item;
  });
  await masker.learn(strings.join('\n'));
  return JSON.parse(json, (_key, item: unknown) => (typeof item === 'string' ? masker.mask(item) : item)) as T;
}
