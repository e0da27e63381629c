import { UsageError } from '../core/errors.js';
import { nearMiss } from '../core/suggest.js';
import { compose, languageNote, type Section } from './compose.js';
import { pathText } from './diff-text.js';
import { introduction, template, templatesIn } from './templates.js';

interface NamedText {
  name: string;
  text: string;
}

interface Question {
  question: string;
  attachments: readonly NamedText[];
  as: string | null;
  web: boolean;
  language: string;
}

function namedSection(heading: string, texts: readonly NamedText[]): Section {
  return { heading, items: texts.map(({ name, text }) => `=== ${pathText(name)}\n${text}`) };
}

function variant(name: string): string {
  const known = templatesIn('ask');
  if (known.includes(name)) return template(`ask/${name}`);
  const guess = nearMiss(name, known);
  throw new UsageError(
    `--as does not know "${name}"`,
    `${guess ? `Did you mean "${guess}"? ` : ''}Choose from: ${known.join(', ')}.`,
  );
}

/** The question is the user's own instruction, so only the attachments are fenced. */
export function askPrompt({ question, attachments, as, web, language }: Question): string {
  const opening = [
    template('ask'),
    ...(as === null ? [] : [variant(as)]),
    ...(web ? [template('shared/web')] : []),
    ...languageNote(language),
    `${introduction('Question')}\n${question}`,
  ];
  return compose({ opening, closing: [], masked: false }, [namedSection('Attachments', attachments)]);
}

export function compareAnswersPrompt(question: string, answers: readonly NamedText[]): string {
  const sections = [{ heading: 'Question', items: [question] }, namedSection('Answers', answers)];
  return compose({ opening: [template('compare')], closing: [], masked: false }, sections);
}
