// A stand-in for a model, for the `command` back end:  node scripted-model.mjs <script.json>
// script.mjs describes the script.
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { nextStep, takeStep } from './script.mjs';

const { argv, env, pid } = process;
const scriptFile = argv[2];
const call = { role: env.REVIEWGATE_ROLE, prompt: readFileSync(0, 'utf8'), cwd: process.cwd(), env, pid };
const shell = (command) => execSync(command, { stdio: ['ignore', 'ignore', 'inherit'] });

const { stdout, stderr, exitCode } = await takeStep(scriptFile, call, nextStep(scriptFile, call), { shell });
process.stdout.write(stdout);
process.stderr.write(stderr);
process.exitCode = exitCode;
