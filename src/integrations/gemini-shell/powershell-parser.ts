// Reads PowerShell into the commands of a POSIX shell that do the same. Brackets are not followed: what is in them is
// read only to find a commit or a push, which is then refused.
// https://learn.microsoft.com/powershell/module/microsoft.powershell.core/about/about_parsing

import { win32 } from 'node:path';
import { wordSet } from '../../core/collections.js';
import { type Command, isEmpty, newCommand, Scanner, UNKNOWN, UNKNOWN_WORDS } from './script.js';

// PowerShell takes curly quotes for straight ones.
const SINGLE_QUOTE = /['\u2018-\u201b]/y;
const DOUBLE_QUOTE = /["\u201c-\u201e]/y;
const STRING_START = /@?['"\u2018-\u201e]/y;
const BLANK = /(?:[^\S\n]|`\n)+|#[^\n]*|<#.*?#>/sy;
const VARIABLE = /\$(?:\{[^}]*\}|[\p{L}\p{N}_:?]+|[$^])/uy;
const SETS_VARIABLE = /\$env:\w+ *= *(?=['"\d])/iy;
const JOINTS: Record<string, Command['after']> = { '&&': '&&', '||': '||', '|': '|', '&': '&' };

const CHANGES_FOLDER = wordSet('cd chdir set-location sl pushd push-location');
const ONLY_PRINTS = wordSet(`write-host write-output out-host out-null out-string select-object select-string
  get-content get-childitem get-location dir`);

function asPosix([path = '', ...args]: readonly string[]): string[] {
  const program = win32.basename(path).toLowerCase();
  if (!CHANGES_FOLDER.has(program)) return [ONLY_PRINTS.has(program) ? 'echo' : program, ...args];
  // With no folder, one version of PowerShell goes home and another stays.
  const [folder = UNKNOWN, ...more] = args.filter((arg) => !/^-(literal)?path$/i.test(arg));
  return ['cd', folder, ...more];
}

/** The PowerShell that comes with Windows hands on `a "b c"` as `a b` and `c`, which git would take for a path. */
function splitsAtQuotes(word: string): boolean {
  const parts = word.split('"');
  return parts.length % 2 === 0 || parts.some((part, at) => at % 2 === 1 && /\s/.test(part));
}

class PowerShellParser extends Scanner {
  script(nested = false): Command[] {
    const commands: Command[] = [];
    let after: Command['after'] = ';';
    while (this.at < this.text.length && !(nested && this.take(/[)}]/y))) {
      if (this.take(BLANK) || this.take(/[;\n|)}]/y)) continue;
      const command = this.command(after);
      if (!isEmpty(command)) commands.push(command);
      after = JOINTS[this.take(/&&|\|\||[|&]/y) ?? ''] ?? ';';
    }
    return commands;
  }

  private command(after: Command['after']): Command {
    const command = newCommand(after);
    const name = this.take(SETS_VARIABLE)?.replace(/^\$env:|\W/gi, '');
    if (name) return { ...command, words: [`${name.toUpperCase()}=${this.word(command)}`] };
    // A string names a program only after a call operator. Without one it is printed.
    if (!this.take(/&|\.(?=[\s'"])/y) && this.sees(STRING_START)) command.words.push('echo');

    while (this.at < this.text.length && !this.sees(/[;\n|&)}]/y)) {
      if (this.take(BLANK) || this.take(/[\d*]>&\d|[\d*]?>>? *\$null\b/iy)) continue;
      (this.take(/[\d*]?>>? */y) ? command.writes : command.words).push(this.word(command));
    }
    if (command.words.length > 0) command.words = asPosix(command.words);
    if (/^git\b/.test(command.words[0] ?? '') && command.words.some(splitsAtQuotes))
      command.obstacle ??= 'PowerShell may split an argument at the double quotes inside it, so leave those out';
    return command;
  }

  private word(owner: Command): string {
    // `"a"b` is two arguments, but `--a="b"c` is one.
    const whole = this.string(owner);
    if (whole !== undefined) return whole;
    let word = this.take(/[@~]/y) ? UNKNOWN_WORDS : '';
    while (this.at < this.text.length && !this.sees(/[\s;|&)}]|`\n/y)) {
      if (this.take(/[({]/y)) return word + this.brackets(owner, UNKNOWN_WORDS);
      if (this.take(VARIABLE) || this.take(/[$*?[,]/y)) word += UNKNOWN_WORDS;
      else word += this.string(owner) ?? this.character();
    }
    return word;
  }

  private brackets(owner: Command, standIn: string): string {
    owner.obstacle ??= 'it uses `( )` or `{ }`';
    owner.inner.push(this.script(true));
    return standIn;
  }

  private string(owner: Command): string | undefined {
    if (this.take(/@'[ \t]*\n/y)) return this.until(/\n'@|(?<=\n)'@/y, () => this.next());
    if (this.take(/@"[ \t]*\n/y)) return this.until(/\n"@|(?<=\n)"@/y, () => this.expanded(owner));
    const quote = [SINGLE_QUOTE, DOUBLE_QUOTE].find((each) => this.take(each));
    if (!quote) return undefined;
    const read = () => this.until(quote, () => (quote === SINGLE_QUOTE ? this.next() : this.expanded(owner)));
    let text = read();
    // Two quotes in a row stand for one.
    while (this.sees(quote)) text += this.next() + read();
    return text;
  }

  /** The next part of a text between double quotes. */
  private expanded(owner: Command): string {
    if (this.take(/\$\(/y)) return this.brackets(owner, UNKNOWN);
    return this.take(VARIABLE) ? UNKNOWN : this.character();
  }

  private character(): string {
    if (this.take(/`n/y)) return '\n';
    if (this.take(/`[0abefrtuv]/y)) return UNKNOWN;
    this.take(/`/y);
    return this.next();
  }

  private until(end: RegExp, readPart: () => string): string {
    let text = '';
    while (this.at < this.text.length && !this.take(end)) text += readPart();
    return text;
  }

  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }
}

/** Splits a PowerShell script into its commands, running and expanding nothing. */
export function readPowerShell(text: string): Command[] {
  return new PowerShellParser(text.replace(/\r\n?/g, '\n')).script();
}
