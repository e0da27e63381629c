import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/** Left to itself, V8 lets the texts and buffers of several large files pile up before it frees any. */
export function collectGarbage(): void {
  if (!collect) {
    // Node has no other way to ask for this once it has started. Only a context made under the flag gets `gc`.
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}
