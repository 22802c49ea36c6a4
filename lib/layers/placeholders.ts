import { MAX_DEPTH } from './limits.js';
import { SourceError } from './source-error.js';

const PLACEHOLDER_NAME = /^[\w.-]+$/;

/**
 * Replaces `${NAME}` and `${NAME:-default}`. `$${` escapes, and any other `$` is text.
 *
 * @param lookUp gives a name's value, or `undefined` if it is not set
 * @param unset makes the error for a name with no value and no default
 */
export function fillPlaceholders(
  text: string,
  lookUp: (name: string) => string | undefined,
  unset: (name: string) => Error,
  depth = 0,
): string {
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
    const inside = text.slice(open + 2, close);
    const cut = inside.indexOf(':-');
    const name = cut < 0 ? inside : inside.slice(0, cut);
    if (close < 0 || !PLACEHOLDER_NAME.test(name)) {
      throw new SourceError('has a ${ that is not ${NAME} or ${NAME:-default}', {
        hint: 'write $${ for a literal ${',
      });
    }
    let value = lookUp(name);
    if (!value && cut >= 0) {
      value = fillPlaceholders(inside.slice(cut + 2), lookUp, unset, depth + 1);
    }
    if (value === undefined) throw unset(name);
    result += text.slice(done, open) + value;
    done = close + 1;
  }
  return result + text.slice(done);
}

function closingBrace(text: string, open: number): number {
  let depth = 0;
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}
