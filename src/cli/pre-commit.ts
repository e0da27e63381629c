// The entry for `hook pre-commit [--manager <name>]`. Every commit waits for it, so it is bundled apart, as one script
// with no argument parser, whose compiled form the launcher keeps.
import { preCommitHook } from './commands/hook.js';
import { start } from './start.js';

void start((invocation) => preCommitHook(invocation, [], { manager: process.argv[5] }));
