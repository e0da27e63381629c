import { explain } from '../../core/errors.js';
import { watchIndex } from '../../workflows/watch.js';
import { withHost } from '../host.js';
import { EXIT, type Invocation, say, tell } from '../io.js';
import { printReport } from '../output.js';
import { type ReviewFlags, reviewOptions } from '../review.js';

export async function watchCommand(invocation: Invocation, flags: ReviewFlags): Promise<number> {
  await withHost(invocation, 'watch', (host, quiet) => {
    const onProgress: typeof host.onProgress = (progress) => {
      if (progress.stage === 'note') quiet();
      host.onProgress(progress);
    };
    return watchIndex({ ...host, onProgress }, reviewOptions(flags), async (result) => {
      quiet();
      say(`\n${new Date().toLocaleTimeString('en-GB')}`);
      if (result instanceof Error) tell(`reviewgate: ${explain(result)}`);
      else await printReport(invocation, result.report, {});
    });
  });
  return EXIT.interrupted;
}
