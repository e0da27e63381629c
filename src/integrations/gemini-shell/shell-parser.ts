import { type Command, isEmpty, newCommand, Scanner, UNKNOWN, UNKNOWN_WORDS } from './script.js';

interface Heredoc {
  end: string;
  stripsTabs: boolean;
  expands: boolean;
  owner: Command;
}

const OPERATOR = /&&|\|\||\|&?|;|&(?!>)|\n/y;
const REDIRECTION = /\d{0,4}(?:<<<|<<-?|<>|<&|>&|>>|>\||<(?!\()|>(?!\())|&>>?/y;
const VARIABLE = /\$(?:\w+|[@*#?$!-]|\{[^}`(]{0,200}\})/y;
const BRACE_LIST = /\{[^\s{}]{0,200}(?:,|\.\.)/y;
const JOINTS: Record<string, Command['after']> = { '&&': '&&', '||': '||', '|': '|', '|&': '|', '&': '&' };

class ScriptParser extends Scanner {
  private heredocs: Heredoc[] = [];

  constructor(
    text: string,
    private readonly home: string,
  ) {
    super(text);
  }

  script(nested = false): Command[] {
    const commands: Command[] = [];
    let command = newCommand(';');
    while (this.at < this.text.length) {
      if (this.take(/(?:[ \t]|\\\n)+|#[^\n]*/y)) continue;
      if (nested && this.take(/\)/y)) break;
      // A bracket that closes nothing ends a pattern of `case`.
      const operator = this.take(OPERATOR) ?? this.take(/\)/y);
      if (operator) {
        if (operator === '\n') this.skipHeredocs();
        if (isEmpty(command)) continue;
        commands.push(command);
        command = newCommand(JOINTS[operator] ?? ';');
      } else if (this.take(/\(/y)) command.inner.push(this.script(true));
      else if (!this.redirection(command)) command.words.push(this.word(command));
    }
    return isEmpty(command) ? commands : [...commands, command];
  }

  private redirection(owner: Command): boolean {
    const operator = this.take(REDIRECTION)?.replace(/^\d+/, '');
    if (!operator) return false;
    this.take(/[ \t]+/y);
    const start = this.at;
    const target = this.word(owner);
    if (operator === '<<' || operator === '<<-') {
      const expands = !/['"\\]/.test(this.text.slice(start, this.at));
      this.heredocs.push({ end: target, stripsTabs: operator === '<<-', expands, owner });
    } else if (operator.includes('>') && !(operator === '>&' && /^(\d+|-)$/.test(target))) owner.writes.push(target);
    return true;
  }

  private skipHeredocs(): void {
    for (const { end, stripsTabs, expands, owner } of this.heredocs.splice(0)) {
      let body = '';
      while (this.at < this.text.length) {
        const line = this.take(/[^\n]*\n?/y) ?? '';
        if ((stripsTabs ? line.replace(/^\t+/, '') : line).replace(/\n$/, '') === end) break;
        body += line;
      }
      if (expands) new ScriptParser(body, this.home).expanding(owner, null);
    }
  }

  /** Takes a variable or a substitution, if one starts here. */
  private expansion(owner: Command): boolean {
    if (this.take(/\$\(/y)) owner.inner.push(this.script(true));
    else if (this.take(/`/y)) {
      let body = '';
      while (this.at < this.text.length && !this.take(/`/y)) body += this.take(/\\[`$\\]/y)?.[1] ?? this.next();
      owner.inner.push(readScript(body, this.home));
    } else return (this.take(VARIABLE) ?? this.take(/\$\{/y)) !== undefined;
    return true;
  }

  /** Text as between double quotes, up to `end`. */
  private expanding(owner: Command, end: RegExp | null): string {
    let text = '';
    while (this.at < this.text.length && !(end && this.take(end))) {
      if (this.expansion(owner)) text += UNKNOWN;
      else
        text +=
          this.take(/\\[$`"\\\n]/y)
            ?.slice(1)
            .replace('\n', '') ?? this.next();
    }
    return text;
  }

  private word(owner: Command): string {
    let word = '';
    while (this.at < this.text.length) {
      if (this.take(/[<>]\(/y)) {
        owner.inner.push(this.script(true));
        word += UNKNOWN;
      } else if (/[ \t\n;&|()<>]/.test(this.text.charAt(this.at))) break;
      else if (this.take(/'/y)) word += this.take(/[^']*'?/y)?.replace(/'$/, '');
      else if (this.take(/\$?"/y)) word += this.expanding(owner, /"/y);
      else if (this.take(/\$'/y)) word += this.escapedText();
      else if (this.take(/\\/y)) word += this.next().replace('\n', '');
      else if (this.expansion(owner) || this.take(/[*?]|\[(?=[^\s[])/y) || this.take(BRACE_LIST)) word += UNKNOWN_WORDS;
      else if (word === '' && this.take(/~/y))
        word += /^[/\s;&|)]?$/.test(this.text.charAt(this.at)) ? this.home : UNKNOWN;
      else word += this.next();
    }
    return word;
  }

  /** The rest of `$'…'`. */
  private escapedText(): string {
    let text = '';
    while (this.at < this.text.length && !this.take(/'/y)) text += this.take(/\\./sy) ? UNKNOWN : this.next();
    return text;
  }
}

/** Splits a POSIX shell script into its commands, running nothing, and expanding only `~`. */
export function readScript(text: string, home: string): Command[] {
  return new ScriptParser(text, home).script();
}
