import type { Reply } from '../core/finding.js';
import type { Model } from '../models/types.js';
import { packChunks } from '../prompt/plan.js';
import { reviewPrompt } from '../prompt/review-prompt.js';
import type { DiffChunk } from '../prompt/types.js';
import type { SavedReply } from '../store/shapes.js';
import type { Plan, Round } from './plan.js';
import { Panel } from './reviewers.js';

/** One call still to make. */
export interface Task {
  round: Round;
  /** Which member of the panel makes it. */
  member: number;
  chunks: DiffChunk[];
  part: { index: number; of: number };
}

export interface Answer {
  model: Model;
  reply: Reply;
}

export interface Schedule {
  panel: Panel;
  tasks: Task[];
  /** Replies from an earlier run that still hold. */
  reused: Answer[];
}

/** What a saved reply says about the chunks that are still wanted. */
function stillValid({ pieces, reply }: SavedReply, wanted: ReadonlySet<string>): Reply {
  const paths = pieces.filter(({ id }) => wanted.has(id)).map(({ path }) => path);
  if (paths.length === pieces.length) return reply;
  const findings = reply.findings.filter(({ file }) => paths.some((path) => `/${file}`.endsWith(`/${path}`)));
  return { ...reply, findings, verdict: findings.length > 0 ? reply.verdict : null };
}

function scheduleMember(plan: Plan, panel: Panel, saved: SavedReply[], round: Round, member: number): Schedule {
  const wanted = new Set(plan.chunks.map(({ id }) => id));
  const reused: Answer[] = [];
  for (const model of panel.candidates(member)) {
    for (const each of saved) {
      const isTheirs = each.pass === round.id && plan.reviewers.standsFor(each.reader, model);
      if (!isTheirs || !each.pieces.some(({ id }) => wanted.has(id)) || !panel.take(member, model)) continue;
      reused.push({ model, reply: stillValid(each, wanted) });
      for (const { id } of each.pieces) wanted.delete(id);
    }
  }
  const rest = plan.chunks.filter(({ id }) => wanted.has(id));
  const packets = rest.length > 0 ? packChunks(rest, plan.context, plan.reviewers.config.limits.packetBytes) : [];
  // A re-review with no new lines still has open findings to rule on.
  if (plan.chunks.length === 0) packets.push([]);
  const of = packets.length + reused.length;
  const tasks = packets.map((chunks, at) => ({ round, member, chunks, part: { index: reused.length + at + 1, of } }));
  return { panel, reused, tasks };
}

/** Each member reads each chunk once in each round. Packets keep their order, so the riskiest are read first. */
export function schedule(plan: Plan, saved: SavedReply[] = []): Schedule {
  const panel = new Panel(plan.reviewers);
  const members = Array.from({ length: Math.max(1, panel.firstChoices.length) }, (_, member) => member);
  const all = plan.rounds.flatMap((round) =>
    members.map((member) => scheduleMember(plan, panel, saved, round, member)),
  );
  return {
    panel,
    tasks: all.flatMap(({ tasks }) => tasks).sort((a, b) => a.part.index - b.part.index),
    reused: all.flatMap(({ reused }) => reused),
  };
}

/** Each member of a panel leads with another lens. */
export function promptFor(plan: Plan, { round, member, chunks, part }: Task, earlierNotes: string[] = []): string {
  const lead = member % Math.max(1, round.lenses.length);
  const lenses = [...round.lenses.slice(lead), ...round.lenses.slice(0, lead)];
  const { packetBytes } = plan.reviewers.config.limits;
  return reviewPrompt({ ...plan.context, lenses, earlierNotes }, chunks, { part, packetBytes });
}
