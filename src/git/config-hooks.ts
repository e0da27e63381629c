// Since 2.54, git also runs the hooks that its config defines, before the script in the hooks folder.
import { splitFields } from './names.js';
import { type GitPlace, runGit } from './run.js';

export interface ConfigHook {
  name: string;
  command: string;
}

/** Those that git will run for `event`, in order. */
export async function configHooks(place: GitPlace, event: string): Promise<ConfigHook[]> {
  const ask = async (args: string[]) => splitFields((await runGit(place, args, { okCodes: 'any' })).stdout);
  const settings = await ask(['config', '-z', '--get-regexp', '^hook\\.']);
  // An older git fails here, and runs none of them.
  const listed = settings.length > 0 ? await ask(['hook', 'list', '-z', event]) : [];
  // One that is switched off has a word before its name.
  return listed.flatMap((name) => {
    const key = `hook.${name}.command\n`;
    const command = settings.findLast((setting) => setting.startsWith(key))?.slice(key.length);
    return command ? { name, command } : [];
  });
}

/** The argv that starts one shell command as git starts a hook. `git hook run` would start every hook of the event. */
export function asGitHook(command: string, args: readonly string[]): string[] {
  return ['git', '-c', `alias.reviewgate-hook=!${command}`, 'reviewgate-hook', ...args];
}
