/** JSON objects in a model's output, which may have prose and fences around them. */
interface Scan {
  /** The source of each outermost object, less those copied from the prompt. */
  objects: string[];
  /** The text outside all objects. */
  prose: string;
  /** An object was opened and never closed. */
  cutOff: boolean;
  /** The output starts with the prompt, or holds an object that is in it. */
  copied: boolean;
}

// Each unclosed object costs a pass over the rest of the text.
const MAX_UNCLOSED = 4;
// Each object costs a pass over the prompt. More than this is a model stuck in a loop, and counts as cut off.
const MAX_OBJECTS = 100;

function endOfObject(text: string, start: number): number | null {
  let depth = 0;
  let quote: string | null = null;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (quote) {
      if (char === '\\') at++;
      else if (char === quote) quote = null;
    } else if (char === '"' || char === "'") quote = char;
    else if (char === '{') depth++;
    else if (char === '}' && --depth === 0) return at + 1;
  }
  return null;
}

/** Comparing letters alone recognises a copy despite line numbers, diff markers, escapes and new indentation. */
function lettersOnly(text: string): string {
  return text.replace(/\\[nrt]?|[^\p{L}\\]+/gu, '');
}

/** Only objects that mention one of `keys` are returned; any other counts as prose. */
export function scanObjects(output: string, prompt: string, keys: RegExp): Scan {
  // A program on Windows may print the prompt back with its own line endings.
  const echo = prompt.replaceAll('\r\n', '\n').trim();
  const printed = output.replaceAll('\r\n', '\n').trimStart();
  const echoed = echo !== '' && printed.startsWith(echo);
  const text = echoed ? printed.slice(echo.length) : output;
  const scan: Scan = { objects: [], prose: '', cutOff: false, copied: echoed };
  const sources = new Set<string>();

  const opening = /\{\s*(?:["']|$|(?:verdict|summary|findings)\s*:)/g;
  let proseStart = 0;
  let unclosed = 0;
  for (let match = opening.exec(text); match && unclosed < MAX_UNCLOSED; match = opening.exec(text)) {
    const end = endOfObject(text, match.index);
    if (end === null) {
      unclosed++;
      continue;
    }
    opening.lastIndex = end;
    const source = text.slice(match.index, end);
    if (!keys.test(source)) continue;
    sources.add(source);
    scan.prose += `${text.slice(proseStart, match.index)}\n`;
    proseStart = end;
  }
  scan.prose += text.slice(proseStart);
  scan.cutOff = unclosed > 0 || sources.size > MAX_OBJECTS;

  const promptLetters = sources.size > 0 ? lettersOnly(prompt) : '';
  for (const source of [...sources].slice(0, MAX_OBJECTS)) {
    if (promptLetters.includes(lettersOnly(source))) scan.copied = true;
    else scan.objects.push(source);
  }
  return scan;
}
