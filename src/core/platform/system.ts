// What differs between operating systems. Only this folder asks which one it is on.

export const isWindows = process.platform === 'win32';

interface System {
  /** Opens a file in the user's browser. */
  opener: string;
  python: string;
  /** Where an administrator's settings for the models' CLIs are. */
  managedSettings: { claude: string; codex: string; gemini: string };
  /** The shell in which Gemini CLI runs its commands. */
  geminiShell: 'bash' | 'powershell';
  /** What confines a proof. */
  sandbox: 'bubblewrap' | 'seatbelt' | null;
  /** Whether a file can be marked as executable, and the system reads a script's `#!` line. */
  hasExecutableBit: boolean;
  /** Whether one watcher covers a folder and all below it. */
  watchesTrees: boolean;
}

const UNIX: System = {
  opener: 'xdg-open',
  python: 'python3',
  managedSettings: { claude: '/etc/claude-code', codex: '/etc/codex', gemini: '/etc/gemini-cli' },
  geminiShell: 'bash',
  sandbox: null,
  hasExecutableBit: true,
  watchesTrees: false,
};

const SYSTEMS: Partial<Record<NodeJS.Platform, System>> = {
  linux: { ...UNIX, sandbox: 'bubblewrap' },
  darwin: {
    ...UNIX,
    opener: 'open',
    managedSettings: {
      claude: '/Library/Application Support/ClaudeCode',
      codex: '/etc/codex',
      gemini: '/Library/Application Support/GeminiCli',
    },
    sandbox: 'seatbelt',
    watchesTrees: true,
  },
  win32: {
    opener: 'explorer',
    python: 'python',
    managedSettings: {
      claude: 'C:\\Program Files\\ClaudeCode',
      codex: 'C:\\ProgramData\\OpenAI\\Codex',
      gemini: 'C:\\ProgramData\\gemini-cli',
    },
    geminiShell: 'powershell',
    sandbox: null,
    hasExecutableBit: false,
    watchesTrees: true,
  },
};

export const system: System = SYSTEMS[process.platform] ?? UNIX;

/** For a message: `linux on x64`. */
export const systemName = `${process.platform} on ${process.arch}`;
