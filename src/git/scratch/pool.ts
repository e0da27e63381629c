import { randomBytes } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from '../../core/env.js';
import { type Lock, tryLock } from '../../core/lock.js';
import { privateFolder, removeFolder } from '../folders.js';

/** Reusing a checkout is quick, but each takes a tree's worth of disk. More are made while they are needed. */
const KEPT_SLOTS = 4;
const DAY_MS = 24 * 60 * 60 * 1000;
const MAX_IDLE_MS = 14 * DAY_MS;
const SLOT_NAME = /^[0-9a-z]+-[0-9a-f]{6}$/;

/** Written when a slot is handed back. If it is missing, the last run was killed and its model may still be writing. */
const IDLE_MARK = 'idle';

interface Slot {
  dir: string;
  lock: Lock;
}

/** Oldest first. */
function slotsIn(pool: string): string[] {
  const names = readdirSync(pool).filter((name) => SLOT_NAME.test(name));
  return names.sort().map((name) => join(pool, name));
}

function ageMs(path: string): number {
  return existsSync(path) ? Date.now() - lstatSync(path).mtimeMs : Number.POSITIVE_INFINITY;
}

/** The idle mark goes first, so that a slot which cannot be removed is never reused and its removal is retried. */
async function retire({ dir, lock }: Slot): Promise<void> {
  try {
    if (existsSync(join(dir, IDLE_MARK))) rmSync(join(dir, IDLE_MARK));
    await removeFolder(dir);
  } finally {
    lock.release();
  }
}

function takeSlot(pool: string, chores: Promise<unknown>[]): Slot {
  for (const dir of slotsIn(pool)) {
    const lock = tryLock(`${dir}.lock`);
    if (!lock) continue;
    if (!lock.wasStale && existsSync(join(dir, IDLE_MARK))) {
      rmSync(join(dir, IDLE_MARK), { recursive: true });
      return { dir, lock };
    }
    chores.push(Promise.allSettled([retire({ dir, lock })]));
  }
  for (;;) {
    // A name is never used twice, so an orphan that writes by absolute path cannot reach a new slot.
    const dir = join(pool, `${Date.now().toString(36)}-${randomBytes(3).toString('hex')}`);
    const lock = tryLock(`${dir}.lock`);
    if (!lock) continue;
    mkdirSync(dir, { mode: 0o700 });
    return { dir, lock };
  }
}

async function handBack(pool: string, slot: Slot): Promise<void> {
  if (slotsIn(pool).indexOf(slot.dir) >= KEPT_SLOTS) return retire(slot);
  try {
    writeFileSync(join(slot.dir, IDLE_MARK), '');
  } finally {
    slot.lock.release();
  }
}

async function prunePool(pool: string): Promise<void> {
  const abandoned = ageMs(pool) > MAX_IDLE_MS;
  for (const dir of slotsIn(pool)) {
    const lock = ageMs(join(dir, IDLE_MARK)) > MAX_IDLE_MS && tryLock(`${dir}.lock`);
    if (lock) await retire({ dir, lock });
  }
  if (abandoned && readdirSync(pool).length === 0) rmdirSync(pool);
}

/** Once a day: the idle slots of every repository, and the temporary folders of killed runs. */
async function prune(env: Env): Promise<void> {
  const pools = privateFolder(env, 'scratch');
  const mark = join(pools, 'pruned');
  if (ageMs(mark) < DAY_MS) return;
  writeFileSync(mark, new Date().toISOString());
  const inside = (dir: string): string[] => readdirSync(dir).map((name) => join(dir, name));
  // No run lasts a day, so these are from runs that were killed.
  const leftovers = inside(privateFolder(env, 'tmp')).filter((path) => ageMs(path) > DAY_MS);
  const everyPool = inside(pools).filter((path) => path !== mark);
  await Promise.allSettled([...leftovers.map(removeFolder), ...everyPool.map(prunePool)]);
}

/** Lends a folder that keeps its content between runs. Never waits: when all are taken it makes another. */
export async function withSlot<T>(env: Env, poolName: string, use: (dir: string) => Promise<T>): Promise<T> {
  const pool = privateFolder(env, 'scratch', poolName);
  // Tidying runs beside the review, and no failure of it may cost the result.
  const chores: Promise<unknown>[] = [];
  const slot = takeSlot(pool, chores);
  chores.push(Promise.allSettled([prune(env)]));
  try {
    return await use(slot.dir);
  } finally {
    await Promise.all(chores);
    await Promise.allSettled([handBack(pool, slot)]);
  }
}
