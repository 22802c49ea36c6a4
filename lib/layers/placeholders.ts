import { MAX_DEPTH } from './limits.js';
import { SourceError } from './source-error.js';

/**
 * A name, an operator and a word, in the order in which they are tried. A bare `-` or `+` needs an
 * upper-case name: a misspelt `${cache-dir}` must be an error, and not the text `dir`.
 */
const FORMS = [
  /^([\w.-]+)(:-)(.*)$/s,
  /^([A-Z_][A-Z\d_]*)([-+])(.*)$/s,
  /^([\w.-]+)(:?\?|:\+)(.*)$/s,
];
const NAME = /^[\w.-]+$/;

type LookUp = (name: string) => string | undefined;
type Unset = (name: string, state: 'not set' | 'empty', why?: string) => Error;

/**
 * Replaces `${NAME}` and Compose's forms of it, such as `${NAME:-default}`. `$${` escapes, and any
 * other `$` is text.
 *
 * @param lookUp gives a name's value, or `undefined` if it is not set
 * @param unset makes the error for a name that needs a value; `why` comes from `${NAME:?why}`
 */
export function fillPlaceholders(text: string, lookUp: LookUp, unset: Unset, depth = 0): string {
  if (depth > MAX_DEPTH) {
    throw new SourceError(`nests \${...} deeper than the limit of ${MAX_DEPTH} levels`);
  }
  let result = '';
  let done = 0;
  for (let open = text.indexOf('${'); open >= 0; open = text.indexOf('${', done)) {
    if (open > done && text[open - 1] === '$') {
      result += text.slice(done, open - 1) + '${';
      done = open + 2;
      continue;
    }
    const close = closingBrace(text, open);
    if (close < 0) throw malformed();
    result += text.slice(done, open) + fillOne(text.slice(open + 2, close), lookUp, unset, depth);
    done = close + 1;
  }
  return result + text.slice(done);
}

function fillOne(inside: string, lookUp: LookUp, unset: Unset, depth: number): string {
  // A key may have a `-` in its name, so all of `${A-b}` is tried as a name first.
  const isName = NAME.test(inside);
  const whole = isName ? lookUp(inside) : undefined;
  if (whole !== undefined) return whole;
  const [, name, operator, word] = FORMS.map((form) => form.exec(inside)).find(Boolean) ?? [];
  if (!name) throw isName ? unset(inside, 'not set') : malformed();

  const value = lookUp(name);
  // With a colon, an empty value counts as none.
  const isSet = value !== undefined && (value !== '' || !operator.startsWith(':'));
  const fillWord = (): string => fillPlaceholders(word, lookUp, unset, depth + 1);
  if (operator.endsWith('+')) return isSet ? fillWord() : '';
  if (isSet) return value;
  if (operator.endsWith('-')) return fillWord();
  throw unset(name, value === undefined ? 'not set' : 'empty', word);
}

function malformed(): SourceError {
  return new SourceError('has a ${ that is not ${NAME} or ${NAME:-default}', {
    hint: 'write $${ for a literal ${',
  });
}

function closingBrace(text: string, open: number): number {
  let depth = 0;
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}
