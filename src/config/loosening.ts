import { digest } from '../core/hash.js';
import type { Config } from './types.js';

const includesAll = <T>(all: readonly T[], some: readonly T[]): boolean =>
  some.every((item) => all.some((other) => digest(other) === digest(item)));
const panelSize = (panel: Config['panel']): number => (panel === 'all' ? Number.POSITIVE_INFINITY : panel);
const challenged = (challenge: Config['challenge']): number => [false, 'auto', true, 'all'].indexOf(challenge);

/** For each key, whether its new value is at least as strict. A change of any other key counts as looser. */
const IS_AS_STRICT: { [Key in keyof Config]?: (now: Config[Key], before: Config[Key]) => boolean } = {
  depth: (now) => now === 'thorough',
  blockOn: (now, before) => now >= before,
  minConfidence: (now, before) => now <= before,
  minScore: (now, before) => now <= before,
  failOn: (now) => now === 'concerns',
  onError: (now) => now === 'block',
  allowSelfReview: (now) => !now,
  background: (now) => !now,
  challenge: (now, before) => challenged(now) <= challenged(before),
  maxCycles: (now, before) => now <= before,
  panel: (now, before) => panelSize(now) >= panelSize(before),
  // Order matters among patterns that take matches back, so only plain ones may go.
  ignore: (now, before) => includesAll(before, now) && !before.some((glob) => glob.startsWith('!')),
  allow: (now, before) => includesAll(before, now),
  // A new rule's text could tell the reviewer to look away. A new `forbid` pattern can only block more.
  rules: (now, before) =>
    includesAll(now, before) &&
    now.every((rule) => includesAll(before, [rule]) || !(rule.text || rule.file || rule.lens)),
  fix: (now, before) =>
    digest(now.verify) === digest(before.verify) && now.fixer === before.fixer && now.scope === before.scope,
  // With `onError: "warn"`, a limit that no change fits in lets everything through.
  timeoutSeconds: (now, before) => now >= before,
  limits: (now, before) =>
    now.fileBytes === before.fileBytes && now.packetBytes >= before.packetBytes && now.maxPackets >= before.maxPackets,
  language: () => true,
  deferOnPass: () => true,
  watch: () => true,
};

/** The keys in which `now` may let through what `before` would stop, or runs something that `before` does not. */
export function loosenedKeys(now: Config, before: Config): string[] {
  const isLooser = <Key extends keyof Config>(key: Key): boolean =>
    digest(now[key]) !== digest(before[key]) && !IS_AS_STRICT[key]?.(now[key], before[key]);
  return (Object.keys(now) as (keyof Config)[]).filter(isLooser);
}
