// Lets real git and the installed hook scripts reach the program in the test's process. A shell script stands in for
// `node`: it sends its folder, parent, arguments, environment and stdin over an inherited socket, then runs the shell commands
// that come back, which print the program's output and exit with its code.

const SOCKET = 9;
const LISTENING = 'REVIEWGATE_TEST_RELAY';
const END = '\0end of request\0';

export const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** Any other script, and reviewgate itself when nobody listens, goes to the real Node. A worker dies at once. */
export const RELAY_SCRIPT = `#!/bin/sh
[ "$2 $3" != 'hook worker' ] || exit 0
asked=$${LISTENING}:$1
unset ${LISTENING}
case $asked in 1:*/reviewgate | 1:*/reviewgate.js) ;; *) exec ${quoted(process.execPath)} "$@" ;; esac
shift
{
  pwd -P && printf '\\0' && printf '%s\\0' $PPID $# "$@" && command -p env -0 && printf '\\0' && command -p cat
  printf '${END.replaceAll('\0', '\\0')}'
} >&${SOCKET}
exec /bin/sh <&${SOCKET}
`;

/** What a command must be started with for `serveRelay`. */
export const RELAY_ENV = { [LISTENING]: '1' };
export const RELAY_STDIO = ['pipe', 'pipe', 'pipe', ...Array(SOCKET - 3).fill('ignore'), 'pipe'];

function parseRequest(text) {
  const [folder, ppid, count, ...fields] = text.split('\0');
  const args = fields.splice(0, Number(count));
  const variables = fields.splice(0, fields.indexOf('')).map((entry) => /^([^=]*)=(.*)$/s.exec(entry).slice(1));
  return {
    args,
    ppid: Number(ppid),
    cwd: folder.slice(0, -1),
    env: Object.fromEntries(variables),
    input: fields.slice(1).join('\0'),
  };
}

/** Answers each request from `child` and its descendants, one at a time, with `run(args, options)`. */
export function serveRelay(child, run) {
  const socket = child.stdio[SOCKET].setEncoding('utf8');
  const print = (stream, text) => socket.write(`printf %s ${quoted(text)} >&${stream === 'stdout' ? 1 : 2}\n`);
  let request = '';
  socket.on('data', async (chunk) => {
    request += chunk;
    if (!request.endsWith(END)) return;
    const { args, ...options } = parseRequest(request.slice(0, -END.length));
    request = '';
    socket.write(`exit ${await run(args, { ...options, print })}\n`);
  });
}
