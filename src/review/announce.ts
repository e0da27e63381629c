import { type Finding, isAtLeast } from '../core/finding.js';
import { oneLine } from '../core/text.js';
import type { Context } from './context.js';

/** Tells of findings that may block while other calls are still to come, so that the wait is not idle. */
export function announce(
  { host, config }: Context,
  reviewer: string,
  findings: readonly Pick<Finding, 'severity' | 'file' | 'line' | 'title'>[],
): void {
  for (const { severity, file, line, title } of findings) {
    if (!isAtLeast(severity, config.blockOn)) continue;
    const place = [file, line].filter(Boolean).join(':');
    host.onProgress({ stage: 'found', who: oneLine(`${reviewer} raised ${severity} ${place} ${title}`) });
  }
}
