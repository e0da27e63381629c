import { UsageError } from '../../core/errors.js';
import { printable } from '../../core/text.js';
import { type AskOptions, askOpinions, opinionsText } from '../../workflows/ask.js';
import { withHost } from '../host.js';
import { EXIT, type Invocation, tell } from '../io.js';
import { checkOutputPath, writeResult } from '../output.js';
import { type ReviewFlags, reviewOptions } from '../review.js';
import { hasPipedInput, readText } from '../stdin.js';

interface AskFlags extends ReviewFlags, Pick<AskOptions, 'all' | 'as' | 'web'> {
  file?: string[];
  output?: string;
}

export async function askCommand(invocation: Invocation, question: string, flags: AskFlags): Promise<number> {
  checkOutputPath(invocation, flags.output);
  const { file = [] } = flags;
  const names = file.includes('-') || !(await hasPipedInput()) ? file : [...file, '-'];
  const read = await Promise.all(
    names.map(async (name) => ({ name: name === '-' ? 'stdin' : name, text: await readText(invocation, name) })),
  );
  const empty = read.find(({ text }, index) => index < file.length && text.trim() === '');
  if (empty) throw new UsageError(`${empty.name} is empty`, 'Attach a file with text in it.');
  const attachments = read.filter(({ text }) => text !== '');
  const opinions = await withHost(invocation, 'run', (host) =>
    askOpinions(host, { ...reviewOptions(flags), question, attachments }),
  );
  for (const notice of opinions.notices) tell(`reviewgate: ${notice}`);
  const text = opinionsText(opinions);
  writeResult(invocation, printable(text));
  if (flags.output !== undefined) writeResult(invocation, text, flags.output);
  return EXIT.ok;
}
