// What an agent and its person are told when the agent's sandbox is in the gate's way.

/** The setting with which an agent runs some commands outside its sandbox. */
interface SandboxSetting {
  /** In the repository. */
  file: string;
  commands: string[];
  text: string;
  /** What else it takes for `file` to count. */
  caveat?: string;
}

/** The fewest with which a change can be reviewed, disputed and committed. Anything else goes through an approval. */
const CALL_A_MODEL = ['git commit', 'reviewgate run', 'reviewgate dismiss'];
/** Codex's sandbox makes `.git` read-only as well. */
const FOR_CODEX = ['git add', ...CALL_A_MODEL, 'reviewgate defer'];

export const CLAUDE_PATTERNS = CALL_A_MODEL.map((command) => `${command} *`);

function codexRule(program: string): string {
  const words = FOR_CODEX.map((command) => command.split(' ')).filter(([first]) => first === program);
  return `prefix_rule(pattern=["${program}", [${words.map(([, second]) => `"${second}"`).join(', ')}]], decision="allow")`;
}

export type SandboxedAgent = 'claude' | 'codex';

export const SANDBOX_SETTINGS: Record<SandboxedAgent, SandboxSetting> = {
  claude: {
    file: '.claude/settings.local.json',
    commands: CALL_A_MODEL,
    text: `{ "sandbox": { "excludedCommands": [${CLAUDE_PATTERNS.map((each) => `"${each}"`).join(', ')}] } }`,
  },
  codex: {
    file: '.codex/rules/reviewgate.rules',
    commands: FOR_CODEX,
    text: ['git', 'reviewgate'].map(codexRule).join('\n'),
    caveat: "Codex reads a repository's rules only once you have trusted the project.",
  },
};

export const hasSetting = (agent: string): agent is SandboxedAgent => Object.hasOwn(SANDBOX_SETTINGS, agent);

export const WHAT_IT_ALLOWS =
  'Through a git hook or a `checks` command, that lets the agent run anything outside its sandbox.';

/** The argument of each agent's shell tool that asks for a command to run outside. */
const APPROVAL: Record<SandboxedAgent, string> = {
  claude: ' (dangerouslyDisableSandbox: true)',
  codex: ' (sandbox_permissions: "require_escalated")',
};

export function settingAdvice(agent: SandboxedAgent): string {
  const { file, text, caveat } = SANDBOX_SETTINGS[agent];
  const lead = `run \`reviewgate install --agents\` in your own terminal, or add this to ${file}:`;
  return [lead, text, WHAT_IT_ALLOWS, ...(caveat ? [caveat] : [])].join('\n');
}

/** For the person, who alone may widen what an agent can do. */
export function sandboxSettingSteps(agent: string): string[] {
  if (!hasSetting(agent)) return [];
  const onlyPlain = 'It covers a command that stands alone, with no && and no $(…).';
  return [
    `For the person, not for the agent: to let its commits and reviews out for good, ${settingAdvice(agent)}\n${onlyPlain}`,
  ];
}

/** The one instruction for the agent, which goes through its own approval step. */
export function approvalStep(agent: string): string {
  const how = hasSetting(agent) ? APPROVAL[agent] : '';
  return (
    `Request approval to run this same command outside the sandbox${how}. ` +
    'If that is refused, or it fails there too, show the person this message.'
  );
}

export const sandboxSteps = (agent: string): string[] => [approvalStep(agent), ...sandboxSettingSteps(agent)];
