/** One line of what `install` and `doctor` print. */
export interface Check {
  state: 'ok' | 'warn' | 'fail';
  name: string;
  detail: string;
  mend?: string | null;
}
