import { groupBy } from '../../core/collections.js';
import { fieldsOf, isRecord } from '../../core/json.js';
import { familyOfModelId } from '../family.js';
import type { Listing } from './lookup.js';

export interface Choice {
  family: string;
  model: string;
  fallbackModel?: string;
}

export interface Needs {
  contextTokens: number;
  free: boolean;
}

interface Candidate {
  id: string;
  family: string;
  /** Dollars for a million output tokens. */
  price: number;
  billions: number;
  created: number;
}

const MAX_FAMILIES = 6;
/** A family's old flagships stay listed at their old prices. */
const GENERATION_SECONDS = 270 * 24 * 3600;
/** Above this are the models that think for many minutes, which nobody wants on each commit unasked. */
const MAX_PRICE = 100;
const SPECIAL_PURPOSE = /guard|embed|moderation|search|audio|image|:(?!free$)/;

/** Empty for a model that cannot serve as a reviewer. */
function asCandidate(listing: Listing, needs: Needs): Candidate[] {
  const { id, architecture, context_length, created } = listing;
  const pricing = fieldsOf(listing.pricing);
  const outputs = isRecord(architecture) ? architecture.output_modalities : null;
  const family = id.startsWith('openrouter/') ? null : familyOfModelId(id);
  const price = Number(pricing.completion) * 1e6;
  const isFree = price === 0 && Number(pricing.prompt) === 0 && !Number(pricing.request);
  const fits = Number(context_length) >= needs.contextTokens && (needs.free ? isFree : price > 0 && price <= MAX_PRICE);
  const writesText = !Array.isArray(outputs) || outputs.join() === 'text';
  if (!family || !fits || !writesText || SPECIAL_PURPOSE.test(id)) return [];
  return [{ id, family, price, billions: Number(/-(\d{1,4})b\b/.exec(id)?.[1] ?? 0), created: Number(created) || 0 }];
}

/** The list holds no measure of strength. Price is the maker's own; among free models, size is what is left. */
function byStrength(a: Candidate, b: Candidate): number {
  return b.price - a.price || b.billions - a.billions || b.created - a.created || a.id.localeCompare(b.id);
}

function isFromKnownMaker({ id }: Candidate): boolean {
  return familyOfModelId(id.slice(id.indexOf('/') + 1)) !== null;
}

/** The strongest recent model of each family, with its runner-up; strongest first. */
export function strongestOfEachFamily(listings: readonly Listing[], needs: Needs): Choice[] {
  const candidates = listings.flatMap((listing) => asCandidate(listing, needs));
  const families = groupBy(candidates, ({ family }) => family);
  const leaders = [...families.values()].flatMap((members) => {
    const newest = Math.max(...members.map(({ created }) => created));
    const [best, next] = members.filter(({ created }) => created >= newest - GENERATION_SECONDS).sort(byStrength);
    return best ? [{ best, next }] : [];
  });
  return leaders
    .sort((a, b) => Number(isFromKnownMaker(b.best)) - Number(isFromKnownMaker(a.best)) || byStrength(a.best, b.best))
    .slice(0, MAX_FAMILIES)
    .map(({ best, next }) => ({ family: best.family, model: best.id, fallbackModel: next?.id }));
}
