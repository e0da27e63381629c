import { expect, test } from 'vitest';
import { BUG, cartWithBug, raises } from '../support/cart.mjs';
import { findTool } from '../support/tools.mjs';

test("a hook's block fills the terminal, also behind a pipe; with no terminal it goes by LINES, or takes 60", async () => {
  const review = [raises({ ...BUG, detail: 'The total of no prices throws. '.repeat(300) })];
  const { box } = await cartWithBug({ review }, { challenge: false, fix: { mode: 'off' } });
  const sizeOf = async (argv, env) => {
    const { output } = await box.exec(argv, { env: { TERM: 'xterm', NO_COLOR: '1', ...env } });
    const lines = output.slice(output.indexOf('reviewgate · staged')).trimEnd().split(/\r?\n/);
    return [Math.max(...lines.map((line) => line.length)), lines.length];
  };
  // `script`, from util-linux, gives a command a terminal.
  const atTerminal = (command) => [
    findTool('script'),
    '-qec',
    `${findTool('stty')} cols 90 rows 40; ${command}`,
    '/dev/null',
  ];

  expect(await sizeOf(['git', 'commit', '-m', 'x'])).toEqual([100, 58]);
  expect(await sizeOf(['git', 'commit', '-m', 'x'], { LINES: '30', COLUMNS: 'wide' })).toEqual([100, 28]);
  expect(await sizeOf(atTerminal('git commit -m x'))).toEqual([90, 38]);
  expect(await sizeOf(atTerminal('git commit -m x 2>&1 | cat'), { LINES: '30' })).toEqual([90, 38]);
});
