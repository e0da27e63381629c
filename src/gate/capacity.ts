// What the gate will hold in memory at all. Each bound grows with the packets that the config allows.

import type { Config } from '../config/types.js';
import type { ChangedFile } from '../core/change.js';
import { IncompleteError } from '../core/errors.js';
import { MEGABYTE } from '../core/sizes.js';
import { countNewlines } from '../core/text.js';
import type { DiffLimits } from '../git/diff.js';
import type { Mode } from '../prompt/lenses.js';

// Chosen so that a change at both limits, and at the default number of packets, stays under 200 MB.
const TEXT_BYTES = 20 * MEGABYTE;
const LINES = 300_000;
const FILES = 20_000;
/** What the default packets hold. */
const USUAL_PACKET_BYTES = 2_400_000;
const AUDIT_SCALE = 12;

const roomIn = ({ limits }: Config): number => limits.packetBytes * limits.maxPackets;
const scaleOf = (config: Config): number => Math.max(1, roomIn(config) / USUAL_PACKET_BYTES);

/** Both sides of each file are loaded whole, which is many times the size of the diff. */
export function loadLimits(config: Config, mode: Mode): Required<Omit<DiffLimits, 'leavesUnread'>> {
  const scale = mode === 'audit' ? AUDIT_SCALE : scaleOf(config);
  return {
    maxFileBytes: config.limits.fileBytes,
    maxTotalBytes: TEXT_BYTES * scale,
    maxLines: Math.floor(LINES * scale),
  };
}

export function refuseTooManyFiles(config: Config, changes: readonly ChangedFile[]): void {
  const most = Math.floor(FILES * scaleOf(config));
  if (changes.length <= most) return;
  throw new IncompleteError(
    `this change has ${changes.length} files, and at most ${most} can be loaded`,
    'Unstage what does not belong, commit it in parts, or raise limits.maxPackets.',
  );
}

export function refuseLongDocument(config: Config, name: string, text: string): void {
  if (text.length <= roomIn(config) && countNewlines(text) <= loadLimits(config, 'document').maxLines) return;
  throw new IncompleteError(
    `${name} is longer than limits.maxPackets (${config.limits.maxPackets}) packets can hold`,
    'Review it in parts, or raise limits.maxPackets.',
  );
}
