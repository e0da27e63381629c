import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js';
import type { CallToolResult, ServerNotification, ServerRequest } from '@modelcontextprotocol/sdk/types.js';
import { explain, UsageError } from '../../core/errors.js';
import { packageVersion } from '../../core/paths.js';
import { oneLine, printable } from '../../core/text.js';
import { agentNamedIn } from '../../models/agents.js';
import type { Host, Progress } from '../../review/host.js';
import { type ReadText, TOOLS, type Tool } from './tools.js';

/** What the server needs from the program that runs it. */
export interface Surroundings extends Pick<Host, 'cwd' | 'env' | 'signal'> {
  input: Readable;
  output: Writable;
  readText: ReadText;
  describe(progress: Progress): string;
}

type ToolCall = RequestHandlerExtra<ServerRequest, ServerNotification>;

/** A client gives up on a call that stays silent, and a model can think for minutes. */
const REMINDER_MS = 10_000;

const INSTRUCTIONS = `Another model reviews your work. Call review before you commit or hand over. Fix each blocking \
finding, or dismiss it with evidence, and review again. When the result says to stop and ask the person, do so.`;

function progressSender({ _meta, sendNotification }: ToolCall): (message: string) => void {
  const progressToken = _meta?.progressToken;
  let progress = 0;
  return (message) => {
    if (progressToken === undefined) return;
    const params = { progressToken, progress: ++progress, message };
    // A client that has gone needs no progress.
    sendNotification({ method: 'notifications/progress', params }).catch(() => {});
  };
}

async function callTool(
  tool: Tool,
  input: { directory?: string },
  request: ToolCall,
  client: string,
  around: Surroundings,
): Promise<CallToolResult> {
  const sendProgress = progressSender(request);
  const reminder = setInterval(sendProgress, REMINDER_MS, 'still working');
  const agent = agentNamedIn(client)?.name;
  const host: Host = {
    cwd: resolve(around.cwd, input.directory ?? ''),
    env: { ...around.env, ...(agent && { AI_AGENT: agent }) },
    signal: request.signal,
    trigger: 'mcp',
    person: null,
    agent: agent ?? (oneLine(client, 60) || 'mcp'),
    onProgress: (step) => sendProgress(around.describe(step)),
  };
  try {
    if (!statSync(host.cwd, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`${host.cwd} is not a folder`, 'Give as "directory" a folder in the repository.');
    const { text, data, failed = false } = await tool.run(host, input, around.readText);
    // This leaves out what the output schema does not list.
    const structuredContent = { ...tool.output.parse(data) };
    return { content: [{ type: 'text', text: printable(text) }], structuredContent, isError: failed };
  } catch (error) {
    return { content: [{ type: 'text', text: printable(explain(error)) }], isError: true };
  } finally {
    clearInterval(reminder);
  }
}

/** Serves until the client hangs up or `signal` aborts. Either cancels the calls that are under way. */
export async function serveMcp(around: Surroundings): Promise<void> {
  const server = new McpServer({ name: 'reviewgate', version: packageVersion() }, { instructions: INSTRUCTIONS });
  for (const [name, tool] of Object.entries(TOOLS)) {
    const { description, input: inputSchema, output: outputSchema, annotations } = tool;
    server.registerTool(name, { description, inputSchema, outputSchema, annotations }, (input, request) =>
      callTool(tool, input, request, server.server.getClientVersion()?.name ?? '', around),
    );
  }
  const ended = new Promise<void>((settle) => {
    server.server.onclose = settle;
    around.input.once('end', settle).once('close', settle);
    around.signal.addEventListener('abort', () => settle());
    if (around.signal.aborted) settle();
  });
  await server.connect(new StdioServerTransport(around.input, around.output));
  await ended;
  await server.close();
  around.input.destroy();
}
