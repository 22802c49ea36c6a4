import type { Assignment } from './assignments.js';
import { wordsOf } from './words.js';

const RULER = /^[-=*#~_─━═—]{2,}|[-=*#~_─━═—]{3}$/;
const RULER_CHARACTERS = ' -=*#~_─━═—';
const HEADING_END = /\b(config(uration)?s?|settings|variables|options|optionals?)( \(.*\))?:?$/i;
const CHOICE = String.raw`["'\`]?\b[\w.-]{0,30}\w["'\`]?`;
const PIPED_CHOICES = new RegExp(`${CHOICE}(?: ?\\| ?${CHOICE})+`);
const LISTED_CHOICES = new RegExp(
  `\\b(?:options|one of|values|choices|supports?|supported|either)(?: are)?:? ` +
    `(${CHOICE}(?:(?:,? or |, ?)${CHOICE})+)(?=[.)]?$|[.)] | \\()`,
  'i',
);

/** What the comments say of one variable, as one line. Headings of sections are left out. */
export function descriptionOf(variable: Assignment): string {
  const { above, beside } = variable;
  const lines = above.filter((line, at) => !isHeading(line, at === above.length - 1, variable));
  const texts = [...lines, beside ?? ''].map(textOf).filter(Boolean);
  return texts.map((text, at) => (endsSentence(text, texts[at + 1]) ? `${text}.` : text)).join(' ');
}

/** The values that a description lists, as in `options: local | s3`, if `value` is one of them. */
export function choicesIn(description: string, value: string): string[] | undefined {
  const piped = PIPED_CHOICES.exec(description)?.[0];
  // Commas are too common to trust when no value confirms the list.
  const list = piped ?? (value ? LISTED_CHOICES.exec(description)?.[1] : undefined);
  const choices = list?.split(/\||,? or |,/).map((each) => each.replace(/["'` ]/g, ''));
  if (!choices || choices.includes('etc') || description.includes(`${list} | ...`))
    return undefined;
  return !value || choices.includes(value) ? [...new Set(choices)] : undefined;
}

/** A value of the type that a description implies, for a variable that is left empty. */
export function sampleIn(description: string): string {
  const stated = /\bdefault(?:s to|:| is) (\w+(?:\.\d+)?)(?=[.)]?$|[.),] )/i.exec(description);
  if (stated) return stated[1];
  if (/\bset (this |the )?(value )?(to )?['"`]?true\b|\btrue or false\b/i.test(description)) {
    return 'true';
  }
  return /\bin (ms|milliseconds|seconds|minutes|days|bytes)\b/.test(description) ? '60' : '';
}

function isHeading(line: string, isLast: boolean, { name, startsRun }: Assignment): boolean {
  const text = textOf(line);
  const words = text.toUpperCase().split(' ');
  if (words.length > 5 || text.endsWith('.')) return false;
  if (RULER.test(line.replace(/^#{1,2}\s*/, '').trim())) return true;
  const nameWords = wordsOf(name);
  if (isLast && nameWords.length > 1 && words.includes(nameWords.at(-1)!)) return false;
  if (/^[A-Z][A-Z\d &/-]+$/.test(text) || HEADING_END.test(text)) return true;
  const isLabel = words.length <= 2 && /^[\w &/-]+$/.test(text);
  return isLabel && (startsRun || !isLast || words.join('') === nameWords[0]);
}

function textOf(line: string): string {
  const text = line.replace(/^#+/, '').replace(/\s+/g, ' ').trim();
  if (!RULER.test(text)) return text;
  let [start, end] = [0, text.length];
  while (start < end && RULER_CHARACTERS.includes(text[start])) start++;
  while (start < end && RULER_CHARACTERS.includes(text[end - 1])) end--;
  // `--force` starts like a ruler.
  return /^--\w/.test(text) && end === text.length ? text : text.slice(start, end);
}

/** A short line with no full stop, before a line that starts with a capital. */
function endsSentence(text: string, next = ''): boolean {
  return /^[A-Z][a-z]/.test(next) && /[\w)]$/.test(text) && text.length < 70;
}
