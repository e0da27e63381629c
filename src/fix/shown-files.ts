// A fixer sees secrets masked, and legacy text as UTF-8, since its tools would replace the other bytes with U+FFFD.
// Afterwards each file gets its secrets and its encoding back.
import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Masker } from '../checks/mask.js';
import { decodeText, decodeVersions, encodeLike, isLegacyText, restoreEncoding } from '../core/encoding.js';
import { splitLines } from '../core/text.js';
import { LINK_MODE, listChanges } from '../git/changes.js';
import { encodeName } from '../git/names.js';
import { readFiles } from '../git/objects.js';
import type { Repo } from '../git/repo.js';
import type { Scratch } from '../git/scratch.js';
import type { MaskedDiff } from '../review/diff.js';
import type { Change } from '../review/request.js';

interface Original {
  bytes: Buffer;
  /** The version before the change, with which the reviewers' text was decoded. */
  others: Buffer[];
  /** Absent if the fixer saw the bytes themselves. */
  shown?: string;
}

function isCopyOf(shown: string | undefined, file: Buffer | null): boolean {
  const lines = splitLines(shown ?? '').filter(Boolean);
  const inFile = new Set(splitLines((file && decodeText(file)) ?? ''));
  return lines.filter((line) => inFile.has(line)).length > lines.length / 2;
}

/** Unmasks a file that need not be valid in any one encoding. Secrets come back as UTF-8, like the text shown. */
function unmaskBytes(bytes: Buffer, masker: Masker): Buffer {
  const unmask = (word: string): string => Buffer.from(masker.unmask(word)).toString('latin1');
  return Buffer.from(bytes.toString('latin1').replace(/[!-~]+/g, unmask), 'latin1');
}

export class ShownFiles {
  private readonly originals = new Map<string, Original>();

  constructor(
    private readonly repo: Repo,
    private readonly scratch: Scratch,
    private readonly change: Change,
    private readonly diff: MaskedDiff,
  ) {}

  /** Lays the files of the change, and the `cited` ones, over the checkout as the reviewers read them. */
  async show(cited: readonly string[]): Promise<void> {
    const { maskedTexts, masker, files } = this.diff;
    const shown = new Map<string, string | Buffer>(maskedTexts);
    const oldPaths = new Map(files.filter(({ newText }) => newText).map(({ path, oldPath }) => [path, oldPath]));
    const { base, head } = this.change.snapshot;
    const inTree = await readFiles(
      this.repo,
      head,
      cited.filter((path) => !oldPaths.has(path)),
    );
    for (const path of [...oldPaths.keys(), ...inTree.keys()]) {
      const masked = maskedTexts.get(path);
      const bytes = this.read(path) ?? Buffer.from(masker.unmask(masked ?? ''));
      if (isLegacyText(bytes)) {
        const before = await readFiles(this.repo, base, [oldPaths.get(path) ?? path]);
        const others = [...before.values()].map((version) => version.bytes);
        const text = decodeVersions([bytes, ...others])[0]?.text ?? '';
        // The diff may have been decoded from an excerpt, and have spelt a secret differently.
        if (masked !== undefined) await masker.learn(text);
        this.originals.set(path, { bytes, others, shown: masker.mask(text) });
        shown.set(path, Buffer.from(masker.mask(text)));
      } else if (masked !== undefined) this.originals.set(path, { bytes, others: [], shown: masked });
    }
    this.scratch.overlay(shown);
  }

  /** The tree that the fixer left, with the exact bytes wherever it left the text alone. */
  async collect(): Promise<string> {
    for (const [path, original] of this.originals) this.putBack(path, original);
    const tree = await this.scratch.collect();
    const others = await this.otherOriginals(tree);
    for (const [path, original] of others) this.putBack(path, original);
    return others.size > 0 ? this.scratch.collect() : tree;
  }

  /** The fixer may also have edited a legacy file that was not shown, or moved a file that was. */
  private async otherOriginals(tree: string): Promise<Map<string, Original>> {
    const { head } = this.change.snapshot;
    const written = (await listChanges(this.repo, head, tree)).filter(
      ({ path, newBlob, newMode }) => newBlob && newMode !== LINK_MODE && !this.originals.has(path),
    );
    const before = await readFiles(
      this.repo,
      head,
      written.map(({ oldPath }) => oldPath),
    );
    const gone = [...this.originals].filter(([path]) => !this.read(path)).map(([, original]) => original);
    const found = new Map<string, Original>();
    for (const { path, oldPath, oldBlob } of written) {
      const bytes = before.get(oldPath)?.bytes;
      // git compares a new file with the bytes, not with what was shown, and so misses some moves.
      const moved = oldBlob ? this.originals.get(oldPath) : gone.find(({ shown }) => isCopyOf(shown, this.read(path)));
      const original = moved ?? (bytes && isLegacyText(bytes) ? { bytes, others: [] } : null);
      if (original) found.set(path, original);
    }
    return found;
  }

  private read(path: string): Buffer | null {
    if (this.scratch.hidden.has(path)) return null;
    const file = encodeName(join(this.scratch.dir, path));
    try {
      return lstatSync(file).isFile() ? readFileSync(file) : null;
    } catch {
      return null;
    }
  }

  private putBack(path: string, { bytes, others, shown }: Original): void {
    const { masker } = this.diff;
    const edited = this.read(path);
    const text = edited && decodeText(edited);
    if (!edited || text === null) return;
    const restored = (): Buffer => {
      if (!isLegacyText(bytes)) return encodeLike(edited, masker.unmask(text));
      const copy = isLegacyText(edited) ? edited : Buffer.from(text);
      return restoreEncoding(bytes, unmaskBytes(copy, masker), others);
    };
    writeFileSync(encodeName(join(this.scratch.dir, path)), text === shown ? bytes : restored());
  }
}
