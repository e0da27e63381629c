import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../core/paths.js';
import { openTextFile, removeFile } from '../edit/text-file.js';

const MARK = '<!-- reviewgate install replaces this file. Delete this line to keep your own edits. -->';

const skillFiles = (): string[] => readdirSync(packageFile('skills')).map((name) => join(name, 'SKILL.md'));

/** Returns the files that it left alone, because the user has made them their own. */
export function writeSkills(folder: string): string[] {
  const kept: string[] = [];
  for (const name of skillFiles()) {
    const file = openTextFile(join(folder, name));
    if (file.text && !file.text.includes(MARK)) kept.push(file.path);
    else file.save(`${openTextFile(packageFile('skills', name)).text}\n${MARK}\n`);
  }
  return kept;
}

/** Returns whether there were any. Folders below `top` that end up empty go too. */
export function removeSkills(folder: string, top: string): boolean {
  const ours = skillFiles()
    .map((name) => join(folder, name))
    .filter((path) => openTextFile(path).text.includes(MARK));
  for (const path of ours) removeFile(path, top);
  return ours.length > 0;
}
