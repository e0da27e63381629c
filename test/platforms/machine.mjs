import { Sandbox } from '../support/sandbox.mjs';

/** A sandbox whose repositories keep their refs in the lane's format. */
export function laneSandbox() {
  const box = new Sandbox({ git: false });
  const format = process.env.REVIEWGATE_TEST_REF_FORMAT;
  if (format) box.git('config', '--global', 'init.defaultRefFormat', format);
  box.git('init', '-q');
  return box;
}
