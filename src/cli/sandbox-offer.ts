import type { Repo } from '../git/repo.js';
import { confinedAgents, settingPath, writeSandboxSetting } from '../install/agents/sandbox-settings.js';
import { SANDBOX_SETTINGS, WHAT_IT_ALLOWS } from '../report/sandbox.js';
import { consentTty } from './consent.js';
import { type Invocation, say } from './io.js';

/** Offers each sandboxed agent's setting, for `repo` or with null for every repository. */
export async function offerSandboxSettings(invocation: Invocation, repo: Repo | null): Promise<void> {
  const { env } = invocation;
  const scope = { root: repo?.root ?? null, env };
  for (const agent of confinedAgents(scope)) {
    const { commands, text, caveat } = SANDBOX_SETTINGS[agent.name];
    const path = settingPath(agent, scope);
    say(`\n${agent.name}'s sandbox stops its commits and reviews, so it has to ask your approval for each.`);
    say(`This, in ${path}, runs ${commands.join(', ')} outside the sandbox, in ${repo ? 'this' : 'every'} repository:`);
    say(text.replace(/^/gm, '  '));
    say(WHAT_IT_ALLOWS);
    const tty = consentTty(invocation);
    if (/^y(es)?$/i.test((await tty?.ask('Write it? [y/N] ')) ?? '')) {
      writeSandboxSetting(agent, repo, env);
      say(`Written. \`reviewgate uninstall --agents${repo ? '' : ' --user'}\` takes it back.`);
      if (repo && caveat) say(caveat);
    } else
      say(
        tty
          ? 'Not written.'
          : 'Not written: only a person can allow this, by running this command in their own terminal.',
      );
  }
}
