import type { FieldType, ScalarKind } from './description.js';
import type { Rule } from './validator-storage.js';

const NUMBER_RULES = 'isInt isNumber min max isPositive isNegative isDivisibleBy';
const TEXT_RULES = `isString isPort isUrl isEmail isIp isFqdn isUuid matches isLength minLength
  maxLength isByteLength contains notContains isAlpha isAlphanumeric isAscii isLowercase isUppercase
  isNumberString isBooleanString isDateString isDecimal isHexadecimal isOctal isBase32 isBase58
  isBase64 isJson isJwt isHash isSemVer isLocale isTimeZone isMimeType isDataURI isMagnetURI
  isMacAddress isMongoId isIso8601 isRFC3339 isMilitaryTime isHexColor isRgbColor isHSL isCurrency
  isCreditCard isIBAN isBIC isEAN isIsin isIsbn isISSN isISRC isPostalCode isPhoneNumber
  isMobilePhone isPassportNumber isIdentityCard isTaxId isStrongPassword isEthereumAddress
  isBtcAddress isLatLong isISO31661Alpha2 isISO31661Alpha3 isISO31661Numeric isISO4217CurrencyCode
  isISO6391 isMultibyte isSurrogatePair isFullWidth isHalfWidth isVariableWidth IsFirebasePushId`;

const KIND_BY_RULE = new Map<string | undefined, ScalarKind>();
for (const [kind, names] of [
  ['number', NUMBER_RULES],
  ['string', TEXT_RULES],
  ['boolean', 'isBoolean'],
  ['date', 'isDate minDate maxDate'],
] as const) {
  for (const name of names.split(/\s+/)) KIND_BY_RULE.set(name, kind);
}

const OTHER_KNOWN_NAMES =
  /^is(In|Enum|Array|Object|NotEmptyObject|Instance|Defined|NotEmpty|Optional)$/;

/** Whether classconf draws a conclusion from a rule with this name. */
export function isKnownName(name = ''): boolean {
  return KIND_BY_RULE.has(name) || OTHER_KNOWN_NAMES.test(name);
}

/** The kind of value that a built-in validator accepts. */
export function kindOfRule(rule: Rule): ScalarKind | undefined {
  return KIND_BY_RULE.get(rule.name);
}

export function isListRule({ name }: Rule): boolean {
  return name === 'isArray' || Boolean(name?.startsWith('array'));
}

export function isObjectRule({ name }: Rule): boolean {
  return name === 'isObject' || name === 'isNotEmptyObject';
}

export function instanceClassOf(rules: readonly Rule[]): unknown {
  return rules.find(({ name }) => name === 'isInstance')?.constraints?.[0];
}

/** The values that `@IsEnum` or `@IsIn` allow. */
export function choicesOf({ name, constraints = [] }: Rule): unknown[] | undefined {
  if (name === 'isIn') return Array.isArray(constraints[0]) ? constraints[0] : undefined;
  if (name !== 'isEnum') return undefined;
  const members = constraints[0] as Record<string, unknown>;
  // A numeric enum also maps each number back to its name.
  const isReverse = (key: string): boolean => members[String(members[key])] === Number(key);
  return Object.keys(members).flatMap((key) =>
    typeof members[key] === 'string' && isReverse(key) ? [] : [members[key]],
  );
}

/** The scalar type that a field's validators imply. */
export function typeOfRules(rules: readonly Rule[]): FieldType | undefined {
  let kind: ScalarKind | undefined;
  for (let at = rules.length - 1; at >= 0; at--) {
    const values = choicesOf(rules[at]);
    if (values) return { kind: 'enum', values };
    kind = kindOfRule(rules[at]) ?? kind;
  }
  return kind && { kind };
}
