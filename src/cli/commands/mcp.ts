import { serveMcp } from '../../integrations/mcp/server.js';
import { EXIT, type Invocation } from '../io.js';
import { describeProgress } from '../progress.js';
import { readText } from '../stdin.js';

export async function mcpCommand(invocation: Invocation): Promise<number> {
  await serveMcp({
    ...invocation,
    input: process.stdin,
    output: process.stdout,
    readText: (path) => readText(invocation, path),
    describe: (progress) => (progress.stage === 'note' ? progress.who : describeProgress(progress, false)),
  });
  return invocation.signal.aborted ? EXIT.interrupted : EXIT.ok;
}
