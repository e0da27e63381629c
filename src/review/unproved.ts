import type { Finding } from '../core/finding.js';
import type { Context } from './context.js';
import type { Request } from './request.js';
import { weigh } from './reviewed.js';

/** The findings that are due a proof: those that would block, and that no model has yet been asked to prove. */
export function awaitingProof(ctx: Context, request: Request, findings: readonly Finding[]): Finding[] {
  const { proof, depth } = ctx.config;
  if (!proof || !request.rules.gated || (depth === 'quick' && !request.options.prove)) return [];
  // A proof comes before the challenge, so a stored refutation does not spare a finding one.
  const unchallenged = findings.map((finding) => ({ ...finding, challenge: null }));
  const blocking = new Set(
    weigh(ctx, request, unchallenged).findings.flatMap(({ id, blocking }) => (blocking ? id : [])),
  );
  return findings.filter(({ id, source, proof }) => source === 'model' && blocking.has(id) && !proof?.by);
}
