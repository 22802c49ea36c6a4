import { MAX_DEPTH, MAX_SOURCE_BYTES, TOO_DEEP } from '../../layers/limits.js';
import { type Container, ManifestError, REFUSED, unknownValue, type Value } from '../container.js';

export type LookUp = (name: string) => Value | undefined;

const REFERENCE = /\$(?:(\$)|([A-Za-z_]\w*)|\{(?:([A-Za-z_]\w*)(\}|:?[-+?]))?)/g;
/** In a password such as `pa$k9Zq`, the "name" is a piece of the secret. */
const SHOWABLE_NAME = /^[A-Z][A-Z\d]*(_[A-Z\d]+)+$|^[A-Z]{3,}$/;

/** Fills in `$NAME` and `${NAME:-default}` in one value, by the Compose Specification. */
export function interpolate(
  template: string,
  origin: string,
  lookUp: LookUp,
  findings: Pick<Container, 'refusals' | 'warnings'>,
): Value {
  let secret: boolean | undefined;
  let unknown: string | undefined;

  function refuse(message: string, hint: string): string {
    findings.refusals.push({ origin, message: `${message}, so Compose refuses it`, hint });
    unknown = REFUSED;
    return '';
  }

  function textOf(name: string, value: Value | undefined, isBraced: boolean): string {
    secret ||= value?.secret;
    unknown ??= value?.unknown;
    if (value) return value.text;
    const shown = isBraced || SHOWABLE_NAME.test(name) ? `\${${name}}` : 'a $name';
    findings.warnings.push(
      `${origin} refers to ${shown}, which is not set, so Compose puts nothing in its place; ` +
        'set it in the shell or in .env, give a default with ${NAME:-default}, or write $$ for a $',
    );
    return '';
  }

  function apply(name: string, operator: string, word: () => string): string {
    const value = lookUp(name);
    const isSet = value && (!operator.startsWith(':') || value.text !== '' || value.unknown);
    if (operator.endsWith('+')) return isSet ? word() : '';
    if (isSet) return textOf(name, value, true);
    if (operator.endsWith('-')) return word();
    return refuse(`requires \${${name}}, which has no value`, 'set it in the shell or in .env');
  }

  function fill(text: string, depth: number): string {
    if (depth > MAX_DEPTH) throw new ManifestError(`${origin} ${TOO_DEEP}`);
    const pattern = new RegExp(REFERENCE);
    let result = '';
    let at = 0;
    for (let match; (match = pattern.exec(text)); at = pattern.lastIndex) {
      const [, dollar, bare, name, operator] = match;
      result += text.slice(at, match.index);
      if (dollar) result += dollar;
      else if (bare) result += textOf(bare, lookUp(bare), false);
      else if (operator === '}') result += textOf(name, lookUp(name), true);
      else {
        const start = pattern.lastIndex;
        const end = operator ? closingBrace(text, start) : -1;
        if (end < 0) return refuse('has a ${ that starts no valid reference', 'write $$ for a $');
        result += apply(name, operator, () => fill(text.slice(start, end), depth + 1));
        pattern.lastIndex = end + 1;
      }
      if (result.length > MAX_SOURCE_BYTES) {
        throw new ManifestError(`${origin} grows past the limit of 10 MiB`);
      }
    }
    return result + text.slice(at);
  }

  const text = fill(template, 0);
  return unknown ? unknownValue(unknown, origin, secret) : { text, origin, secret };
}

/** As in Compose: on the same line, the last if none balances, and blind to what follows a `{`. */
function closingBrace(text: string, start: number): number {
  let last = -1;
  for (let at = start, open = 1, skipped = -1; at < text.length && text[at] !== '\n'; at++) {
    if (text[at] === '}') last = at;
    if (at === skipped) continue;
    if (text[at] === '{') [open, skipped] = [open + 1, at + 1];
    else if (text[at] === '}' && --open === 0) break;
  }
  return last;
}
