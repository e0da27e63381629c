import { groupBy, sortedOnce } from '../core/collections.js';
import type { Finding, Severity } from '../core/finding.js';
import { compareText } from '../core/text.js';
import { comparePlaces, withUniqueIds } from './identity.js';
import { affinity, type Profile, profilesOf } from './likeness.js';
import { documentCounts } from './terms.js';

// These caps keep the work linear. Up to NEIGHBOURS + 1 findings in a file, every pair is compared.
const NEIGHBOURS = 32;
const RARE_TERMS = 6;
const NEIGHBOURS_BY_TERM = 4;
const SAMPLE = 8;

/** The pairs worth comparing: neighbours in the file, and findings that share a rare term. */
function* candidatePairs(profiles: readonly Profile[]): Generator<[Profile, Profile]> {
  const counts = documentCounts(profiles.map((profile) => profile.vector));
  const lastWithTerm = new Map<string, Profile[]>();
  for (const [at, profile] of profiles.entries()) {
    const others = new Set(profiles.slice(Math.max(0, at - NEIGHBOURS), at));
    const shared = [...profile.vector.keys()].filter((term) => (counts.get(term) ?? 0) > 1);
    for (const term of shared.sort((a, b) => (counts.get(a) ?? 0) - (counts.get(b) ?? 0)).slice(0, RARE_TERMS)) {
      const earlier = lastWithTerm.get(term) ?? [];
      for (const other of earlier) others.add(other);
      lastWithTerm.set(term, [profile, ...earlier].slice(0, NEIGHBOURS_BY_TERM));
    }
    for (const other of others) yield [other, profile];
  }
}

/** Average linkage, closest pair first: one finding that is like two others does not chain them together. */
function cluster(findings: readonly Finding[]): Finding[][] {
  const profiles = profilesOf(findings);
  const links: { pair: [Profile, Profile]; strength: number }[] = [];
  for (const pair of candidatePairs(profiles)) {
    const strength = affinity(...pair);
    if (strength >= 0) links.push({ pair, strength });
  }
  const groupOf = new Map(profiles.map((profile) => [profile, [profile]]));
  for (const { pair } of links.sort((a, b) => b.strength - a.strength)) {
    const [large = [], small = []] = pair.map((one) => groupOf.get(one) ?? []).sort((a, b) => b.length - a.length);
    if (large === small) continue;
    let total = 0;
    for (const a of large.slice(0, SAMPLE)) for (const b of small.slice(0, SAMPLE)) total += affinity(a, b);
    if (total < 0) continue;
    for (const moved of small) {
      large.push(moved);
      groupOf.set(moved, large);
    }
  }
  return [...new Set(groupOf.values())].map((group) => group.map(({ finding }) => finding).sort(bestFirst));
}

/** Puts a group's best description first: anchored, the most severe, and then the most fully explained. */
function bestFirst(a: Finding, b: Finding): number {
  const length = ({ title, detail }: Finding): number => title.length + detail.length;
  return Number(b.anchored) - Number(a.anchored) || compareText(a.severity, b.severity) || length(b) - length(a);
}

/** Sorts findings into groups that each describe one defect, best member first, whatever order they come in. */
export function groupFindings(findings: readonly Finding[]): Finding[][] {
  const canonical = findings
    .map((finding) => ({ finding, key: `${finding.title}\n${JSON.stringify(finding)}` }))
    .sort((a, b) => comparePlaces(a.finding, b.finding) || compareText(a.key, b.key))
    .map(({ finding }) => finding);
  const comparable = groupBy(canonical, ({ file, source, state }) => JSON.stringify([file, source, state === 'fixed']));
  return [...comparable.values()].flatMap(cluster);
}

function combine(best: Finding, members: readonly Finding[]): Finding {
  const worstFirst = members.toSorted((a, b) => compareText(a.severity, b.severity));
  const given = members.flatMap((member) => Object.entries(member.severities));
  // Of two entries for one reviewer the later is kept, so the worst goes last.
  const severities: Record<string, Severity> = Object.fromEntries(
    given.sort(([aName, a], [bName, b]) => compareText(aName, bName) || compareText(b, a)),
  );
  const reviewers = sortedOnce(members.flatMap((member) => member.reviewers));
  const first = <T>(read: (member: Finding) => T | null): T | null =>
    members.map(read).find((value) => value !== null) ?? null;
  const sameLines = (member: Finding): boolean =>
    member.side === best.side && member.line === best.line && member.endLine === best.endLine;
  const unstated = members.some((member) => member.confidence === null);

  return {
    ...best,
    severity: worstFirst[0]?.severity ?? best.severity,
    detail: first((member) => member.detail || null) ?? '',
    suggestion: first((member) => member.suggestion),
    replacement: first((member) => (sameLines(member) ? member.replacement : null)),
    confidence: unstated ? null : members.reduce((most, member) => Math.max(most, member.confidence ?? 0), 0),
    cwe: first((member) => member.cwe),
    reviewers,
    severities,
    // Only findings of a single reviewer are challenged, so the result is dropped once another reviewer agrees.
    challenge: reviewers.length === best.reviewers.length ? best.challenge : null,
  };
}

/** One finding for each defect, in order of file and line, each with an id of its own. */
export function mergeFindings(findings: readonly Finding[]): Finding[] {
  const merged = groupFindings(findings).flatMap((members) => (members[0] ? [combine(members[0], members)] : []));
  return withUniqueIds(merged.sort(comparePlaces));
}
