import type { BoundField } from '../../record/bound-field.js';
import { constraintsOf, type Rule } from '../../schema/validator-storage.js';
import { faultOfUrl } from '../convert/url-fault.js';

/** The defaults of `@IsUrl()` that refuse addresses which are common in configuration. */
const RELAXATIONS = [
  ['require_tld: false', 'a host with no top-level domain', () => ({ require_tld: false })],
  ['allow_underscores: true', 'a host with _', () => ({ allow_underscores: true })],
  ['protocols: [...]', 'its scheme', (url: string) => ({ protocols: [url.split(':')[0]] })],
] as const;

/** Why `@IsUrl()` refuses a value, if it does: an option that it needs, or a fault of the URL. */
export function hintForUrlRule({ field }: BoundField, value: unknown): string | undefined {
  const rule = field.rules.find(({ name }) => name === 'isUrl');
  if (!rule || typeof value !== 'string' || passes(rule, value, {})) return undefined;
  const lacksScheme = !/^[a-z][\w+.-]*:\/\//i.test(value);
  const all = RELAXATIONS.filter(([option]) => !(lacksScheme && option.startsWith('protocols')));
  const passesWith = (some: typeof all): boolean =>
    passes(rule, value, Object.assign({}, ...some.map((row) => row[2](value))) as object);
  if (!passesWith(all)) return faultOfUrl(value);
  const needed = all.filter((row) => !passesWith(all.filter((other) => other !== row)));
  const options = needed.map(([option]) => option).join(', ');
  return `to allow ${needed.map((row) => row[1]).join(' and ')}, use @IsUrl({ ${options} })`;
}

function passes(rule: Rule, value: string, options: object): boolean {
  const constraints = [{ ...(rule.constraints?.[0] as object | undefined), ...options }];
  const args = { value, constraints, targetName: '', property: '', object: {} };
  return constraintsOf(rule).every(({ instance }) => instance.validate(value, args));
}
