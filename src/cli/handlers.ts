import type { Invocation } from './io.js';

/** The parser checks a command's arguments against its declaration; the handler's own signature types them. */
export type Handler = (invocation: Invocation, ...args: never[]) => Promise<number>;

/** Each command's code, loaded only when it runs. */
export const HANDLERS = {
  apply: async () => (await import('./commands/fixes.js')).applyCommand,
  ask: async () => (await import('./commands/ask.js')).askCommand,
  audit: async () => (await import('./commands/audit.js')).auditCommand,
  backlog: async () => (await import('./commands/backlog.js')).backlogCommand,
  config: async () => (await import('./commands/config.js')).configCommand,
  defer: async () => (await import('./commands/backlog.js')).deferCommand,
  dismiss: async () => (await import('./commands/dismiss.js')).dismissCommand,
  doctor: async () => (await import('./commands/doctor.js')).doctorCommand,
  hook: async () => (await import('./commands/hook.js')).hookCommand,
  install: async () => (await import('./commands/install.js')).installCommand,
  log: async () => (await import('./commands/history.js')).logCommand,
  mcp: async () => (await import('./commands/mcp.js')).mcpCommand,
  publish: async () => (await import('./commands/publish.js')).publishCommand,
  run: async () => (await import('./commands/run.js')).runCommand,
  show: async () => (await import('./commands/history.js')).showCommand,
  stats: async () => (await import('./commands/history.js')).statsCommand,
  undo: async () => (await import('./commands/fixes.js')).undoCommand,
  uninstall: async () => (await import('./commands/uninstall.js')).uninstallCommand,
  watch: async () => (await import('./commands/watch.js')).watchCommand,
} satisfies Record<string, () => Promise<Handler>>;

export type CommandName = keyof typeof HANDLERS;
