import type { Reply } from '../../core/finding.js';
import type { Model } from '../../models/types.js';
import { packChunks } from '../../prompt/plan.js';
import { reviewPrompt } from '../../prompt/review-prompt.js';
import type { DiffChunk, PromptContext } from '../../prompt/types.js';
import type { Part } from '../../store/shapes.js';
import type { Session } from '../session.js';
import type { Panel } from './panel.js';
import type { Pass } from './passes.js';
import type { Plan } from './plan.js';
import { readerOf } from './readers.js';

/** One call still to make. */
export interface Task {
  pass: Pass;
  seat: number;
  pieces: DiffChunk[];
  part: { index: number; of: number };
}

export interface Answer {
  model: Model;
  seat: number;
  reply: Reply;
}

export interface Schedule {
  tasks: Task[];
  /** Replies from an earlier run that still hold. */
  reused: Answer[];
}

/** What a stored reply says about the pieces that are still wanted. */
function stillValid({ pieces, reply }: Part, wanted: ReadonlySet<string>): Reply {
  const paths = pieces.filter(({ id }) => wanted.has(id)).map(({ path }) => path);
  if (paths.length === pieces.length) return reply;
  const findings = reply.findings.filter(({ file }) => paths.some((path) => `/${file}`.endsWith(`/${path}`)));
  return { ...reply, findings, verdict: findings.length > 0 ? reply.verdict : null };
}

function scheduleSeat(session: Session, plan: Plan, panel: Panel, parts: Part[], pass: Pass, seat: number): Schedule {
  const wanted = new Set(plan.pieces.map((piece) => piece.id));
  const reused: Answer[] = [];
  for (const model of panel.candidates(seat)) {
    const { settings } = readerOf(session, model);
    for (const part of parts) {
      const isTheirs = part.pass === pass.id && part.reader.name === model.name && part.reader.settings === settings;
      if (!isTheirs || !part.pieces.some(({ id }) => wanted.has(id)) || !panel.take(seat, model)) continue;
      reused.push({ model, seat, reply: stillValid(part, wanted) });
      for (const { id } of part.pieces) wanted.delete(id);
    }
  }
  const rest = plan.pieces.filter((piece) => wanted.has(piece.id));
  // A re-review with no new lines still has open findings to rule on.
  const packets =
    plan.pieces.length === 0
      ? [[]]
      : rest.length === 0
        ? []
        : packChunks(rest, plan.brief, session.config.limits.packetBytes);
  const of = packets.length + reused.length;
  return {
    reused,
    tasks: packets.map((pieces, index) => ({ pass, seat, pieces, part: { index: reused.length + index + 1, of } })),
  };
}

/** Each seat reads each piece once in each pass. Packets keep their order, so the riskiest are read first. */
export function schedule(session: Session, plan: Plan, panel: Panel, parts: Part[]): Schedule {
  const seats = Array.from({ length: Math.max(1, panel.leads.length) }, (_, seat) => seat);
  const all = plan.passes.flatMap((pass) => seats.map((seat) => scheduleSeat(session, plan, panel, parts, pass, seat)));
  return {
    tasks: all.flatMap(({ tasks }) => tasks).sort((a, b) => a.part.index - b.part.index),
    reused: all.flatMap(({ reused }) => reused),
  };
}

export function promptFor(session: Session, brief: PromptContext, { pass, seat, pieces, part }: Task): string {
  const lead = seat % Math.max(1, pass.lenses.length);
  const lenses = [...pass.lenses.slice(lead), ...pass.lenses.slice(0, lead)];
  return reviewPrompt({ ...brief, lenses }, pieces, { part, packetBytes: session.config.limits.packetBytes });
}
