import { posix } from 'node:path';
import { isConfigFile } from '../../config/files.js';
import type { FileDiff } from '../../core/change.js';
import { globMatcher } from '../../core/glob.js';
import { foldName } from '../../core/paths.js';
import { pathText } from '../diff-text.js';
import { isGuidanceFile } from '../guidance.js';
import { deletedFiles, removedRuns } from './deletion.js';
import { encodedRuns } from './encoded.js';
import { filtered } from './filtered.js';
import { generatedContent, generatedName, installedDependency } from './generated.js';
import { type ChangeFacts, type FileKind, isNamed, skipped, type Treatment, WHOLE_DIFF } from './kind.js';
import { lockFile } from './lock-file.js';
import { notebook } from './notebook.js';
import { records } from './records.js';
import { vendored } from './vendored.js';

/** Files that decide how later changes are judged. */
const steering: FileKind = ({ ownFiles }) => {
  const steers = (path: string): boolean =>
    isConfigFile(path) ||
    isGuidanceFile(path) ||
    posix.basename(path) === '.gitattributes' ||
    ownFiles.map(foldName).includes(foldName(path));
  return ({ path, oldPath }) => (steers(path) || steers(oldPath) ? WHOLE_DIFF : null);
};

const ignored: FileKind = ({ config }) => {
  const matches = globMatcher(config.ignore);
  return (diff) => (isNamed(diff, matches) ? skipped('ignored by config') : null);
};

const onlyNameOrMode: FileKind = () => (diff) => (diff.oldBlob === diff.newBlob ? WHOLE_DIFF : null);

const submodule: FileKind =
  () =>
  ({ content, path, oldBlob, newBlob }) => {
    if (content !== 'submodule') return null;
    const [from, to] = [oldBlob, newBlob].map((commit) => commit?.slice(0, 12) ?? 'nothing');
    return { gets: 'digest', reason: 'submodule', digest: `${pathText(path)}: submodule from ${from} to ${to}` };
  };

export const TOO_LARGE = 'larger than limits.fileBytes';
const NOT_TEXT: Partial<Record<FileDiff['content'], string>> = {
  binary: 'binary',
  lfs: 'LFS pointer',
  'too-large': TOO_LARGE,
};

const notText: FileKind = () => (diff) => {
  const reason = NOT_TEXT[diff.content];
  return reason ? skipped(reason) : null;
};

/** The first kind that recognises a file says what the reviewer gets of it. With none, it is the diff. */
const KINDS: readonly FileKind[] = [
  steering,
  ignored,
  vendored,
  lockFile,
  installedDependency,
  generatedName,
  onlyNameOrMode,
  submodule,
  notText,
  generatedContent,
  filtered,
  deletedFiles,
  notebook,
  records,
  removedRuns,
  encodedRuns,
];

export async function fileKinds(change: ChangeFacts): Promise<(diff: FileDiff) => Promise<Treatment>> {
  const kinds = await Promise.all(KINDS.map((kind) => kind(change)));
  return async (diff) => {
    for (const recognise of kinds) {
      const answer = recognise(diff);
      // Nearly every answer is null, and waiting for each adds up over many files.
      const treatment = answer && (await answer);
      if (treatment) return treatment;
    }
    return WHOLE_DIFF;
  };
}
