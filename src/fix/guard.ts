import { isConfigFile } from '../config/files.js';
import type { Config } from '../config/types.js';
import type { FileDiff } from '../core/change.js';
import { foldName } from '../core/paths.js';
import { guidancePathsFor } from '../prompt/guidance.js';
import { isSourcePath, isTestPath } from '../prompt/path-kinds.js';
import { keepsTests, TEST_CASE } from './test-edits.js';

const MASK = /\[MASKED:[^\]]{1,80}\]/;

/** How many more lines match `pattern` with the diff than without it. */
function gains({ hunks }: FileDiff, pattern: RegExp): number {
  const matching = hunks.flatMap(({ lines }) => lines).filter(({ text }) => pattern.test(text));
  return matching.filter(({ kind }) => kind === '+').length - matching.filter(({ kind }) => kind === '-').length;
}

/** What a fix was asked to do, and what it has to leave alone. */
export interface Remit {
  scope: Config['fix']['scope'];
  /** The paths of the change, and those that the findings name. */
  changed: ReadonlySet<string>;
  cited: ReadonlySet<string | null>;
  ownFiles: readonly string[];
}

/** Why only a person may let this edit land, whatever a reviewer says of it. */
function needsPerson(diff: FileDiff, { ownFiles }: Remit): string | null {
  const { path, oldPath, status } = diff;
  const steersTheGate = (name: string): boolean =>
    isConfigFile(name) ||
    ownFiles.map(foldName).includes(foldName(name)) ||
    foldName(name).endsWith('.gitattributes') ||
    guidancePathsFor([name]).includes(name);
  const editsEmbeddedConfig = path === 'package.json' && /"reviewgate"\s*:\s*\{/.test(`${diff.oldText}${diff.newText}`);
  if (steersTheGate(path) || steersTheGate(oldPath) || editsEmbeddedConfig)
    return `it edits ${path}, which steers the gate`;
  if (isTestPath(oldPath) && (status === 'deleted' || !isTestPath(path))) return `it deletes the test ${oldPath}`;
  if (gains(diff, TEST_CASE) < 0) return `it deletes a test in ${path}`;
  return gains(diff, MASK) > 0 ? `it puts a masked secret's placeholder in ${path}` : null;
}

function isInScope(diff: FileDiff, { scope, changed, cited }: Remit): boolean {
  const { path, oldPath, status } = diff;
  const isCited = cited.has(path) || cited.has(oldPath);
  if (scope === 'findings') return isCited || (status === 'added' && isTestPath(path));
  const isOfTheChange = isSourcePath(path) && (changed.has(path) || changed.has(oldPath));
  return (isCited || isOfTheChange || isTestPath(path)) && keepsTests(diff);
}

/** Sorts out the edits of a fix that may not simply land: those for a person, and those for the re-review to vouch for. */
export function overreach(fix: readonly FileDiff[], remit: Remit): { forPerson: string[]; toVouchFor: FileDiff[] } {
  const forPerson = fix.flatMap((diff) => needsPerson(diff, remit) ?? []);
  const others = fix.filter((diff) => !needsPerson(diff, remit) && !isInScope(diff, remit));
  if (remit.scope === 'change') return { forPerson, toVouchFor: others };
  return {
    forPerson: [...forPerson, ...others.map(({ path }) => `it changes ${path}, which no finding concerns`)],
    toVouchFor: [],
  };
}
