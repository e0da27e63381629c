// The entry for `hook <pre-commit | pre-push> [--manager <name>] [args…]`. Every commit and push waits for it, so it is
// bundled apart, as one script with no argument parser, whose compiled form the launcher keeps.
import { preCommitHook, prePushHook } from './commands/hook.js';
import { start } from './start.js';

const [name, ...args] = process.argv.slice(3);
const manager = args[0] === '--manager' ? args.splice(0, 2)[1] : undefined;
void start((invocation) => (name === 'pre-push' ? prePushHook : preCommitHook)(invocation, args, { manager }));
// With nothing left to do, Node would still take its heap apart before it ends.
process.once('beforeExit', () => process.exit());
