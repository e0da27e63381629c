import type { Config } from '../config/types.js';
import { changedTexts, type FileDiff } from '../core/change.js';
import { sum } from '../core/collections.js';
import { UsageError } from '../core/errors.js';
import { globMatcher, scopeMatcher } from '../core/glob.js';
import { nearMiss } from '../core/suggest.js';
import {
  isCodePath,
  isDocPath,
  isEnvironmentPath,
  isGuardedPath,
  isSensitivePath,
  isSourcePath,
  isTestPath,
} from './path-kinds.js';
import { template, templatesIn } from './templates.js';

export type Mode = 'change' | 'audit' | 'document';
type Risk = 'low' | 'medium' | 'high' | 'critical';

export interface Lens {
  name: string;
  text: string;
}

/** What lenses are chosen by. */
interface Traits {
  paths: string[];
  /** Files that are neither documentation nor tests, their changed lines, and how many those are. */
  codeFiles: number;
  code: string;
  codeLines: number;
}

const LARGE_LINES = 300;
const LARGE_FILES = 10;
const AUDIT_LENSES = ['correctness', 'security', 'quality', 'performance', 'docs', 'environment'];
const ADVISORY_LENSES = ['best-practice', 'quality', 'alternatives', 'performance'];
const EFFORTS = ['medium', 'high', 'xhigh', 'max'];

const DANGEROUS =
  /\b(eval|exec\w{0,8}|spawn\w{0,4}|system|popen|query|execute|unserialize)\(|subprocess|pickle|innerHTML|password|\breq(uest)?\.(body|query|params|args)|\b(select \*|insert into|delete from)/i;
const CONCURRENT =
  /\b(async|await|Promise|[Tt]hread\w*|[Mm]utex|[Ll]ock|[Aa]tomic\w*|synchronized|go func|chan|transaction)\b/;
const PERSONAL = /\b(e-?mail|phone|ssn|passport|birth|analytics|telemetry|tracking|geolocation|cookie)/i;
const LOOPS = /\b(for|while|forEach)\b/;
const UI_FILE = /\.(jsx|tsx|vue|svelte|astro|html?|erb|css|scss|sass|less|xaml|storyboard)$/i;
const SETTINGS_FILE = /\.(ya?ml|toml|ini|cfg|conf|properties)$|(^|\/)\.env\b|config[\w.-]{0,20}\.\w+$/i;

const isLarge = ({ codeFiles, codeLines }: Traits): boolean => codeLines > LARGE_LINES || codeFiles > LARGE_FILES;

/** When a change gets each lens, in the order that they are given. */
const CHANGE_LENSES: Record<string, (traits: Traits) => boolean> = {
  correctness: () => true,
  security: (traits) => traits.paths.some(isSensitivePath) || isLarge(traits) || DANGEROUS.test(traits.code),
  concurrency: ({ code }) => CONCURRENT.test(code),
  privacy: ({ code }) => PERSONAL.test(code),
  environment: ({ paths }) => paths.some((path) => isEnvironmentPath(path) || SETTINGS_FILE.test(path)),
  ui: ({ paths }) => paths.some((path) => UI_FILE.test(path)),
  architecture: isLarge,
  performance: (traits) => isLarge(traits) || (traits.codeLines > 30 && LOOPS.test(traits.code)),
  tests: ({ paths }) => paths.some((path) => isSourcePath(path) || isTestPath(path)),
  quality: ({ paths }) => paths.some(isSourcePath),
  docs: ({ paths }) => paths.some(isDocPath),
};

function changeTraits(diffs: readonly FileDiff[]): Traits {
  const code = diffs.filter(({ path }) => isCodePath(path));
  return {
    paths: [...new Set(diffs.flatMap(({ path, oldPath }) => [path, oldPath]))],
    codeFiles: code.length,
    code: changedTexts(code).join('\n'),
    codeLines: sum(code.map(({ added, removed }) => added + removed)),
  };
}

function changeRisk(traits: Traits): Risk {
  const code = traits.paths.filter(isCodePath);
  if (code.some(isGuardedPath) && traits.codeLines > LARGE_LINES / 3) return 'critical';
  if (code.some(isSensitivePath) || isLarge(traits)) return 'high';
  return traits.codeLines > 20 || DANGEROUS.test(traits.code) ? 'medium' : 'low';
}

/** The user's own lens of a name replaces the built-in one. */
export function lensesNamed(names: readonly string[], config: Config): Lens[] {
  const builtIn = templatesIn('lenses');
  return [...new Set(names)].map((name) => {
    const own = config.lenses[name]?.text?.trim();
    if (own) return { name, text: own };
    if (builtIn.includes(name)) return { name, text: template(`lenses/${name}`) };
    const known = [...new Set([...builtIn, ...Object.keys(config.lenses)])].filter((other) => other !== name);
    const guess = nearMiss(name, known);
    throw new UsageError(
      Object.hasOwn(config.lenses, name) ? `the lens "${name}" has no text` : `unknown lens "${name}"`,
      `${guess ? `Did you mean "${guess}"? ` : ''}Choose from ${known.join(', ')}, or define it under "lenses" in the config.`,
    );
  });
}

function usualLenses(traits: Traits, mode: Mode, advisory: boolean): string[] {
  if (mode === 'document') return ['document', ...(advisory ? ADVISORY_LENSES : [])];
  if (advisory) return ADVISORY_LENSES;
  if (mode === 'audit') return AUDIT_LENSES;
  return Object.keys(CHANGE_LENSES).filter((name) => CHANGE_LENSES[name]?.(traits));
}

/** `focus` replaces the usual choice. A rule's lens, and security for a change to sensitive paths, always apply. */
export function chooseLenses(
  diffs: readonly FileDiff[],
  config: Config,
  mode: Mode,
  advisory: boolean,
): { lenses: Lens[]; risk: Risk } {
  const traits = changeTraits(diffs);
  const touches = (matches: (path: string) => boolean): boolean => traits.paths.some((path) => matches(path));
  const own = Object.entries(config.lenses).flatMap(([name, { paths }]) => (touches(globMatcher(paths)) ? [name] : []));
  const names = [
    ...(config.focus.length > 0 ? config.focus : [...usualLenses(traits, mode, advisory), ...own]),
    ...(mode === 'change' && touches(isSensitivePath) ? ['security'] : []),
    ...config.rules.flatMap(({ lens, paths }) => (lens && touches(scopeMatcher(paths)) ? [lens] : [])),
  ];
  return { lenses: lensesNamed(names, config), risk: changeRisk(traits) };
}

export function effortForRisk(risk: Risk, maxEffort: Config['maxEffort']): string {
  const wanted = { low: 'medium', medium: 'medium', high: 'high', critical: maxEffort }[risk];
  return EFFORTS.indexOf(wanted) > EFFORTS.indexOf(maxEffort) ? maxEffort : wanted;
}
