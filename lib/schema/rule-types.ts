import type { ScalarKind } from './description.js';
import type { Rule } from './validator-storage.js';

const namesIn = (text: string): Set<string | undefined> => new Set(text.split(/\s+/));

const NUMBER_RULES = namesIn('isInt isNumber min max isPositive isNegative isDivisibleBy');
const DATE_RULES = namesIn('isDate minDate maxDate');
const TEXT_RULES =
  namesIn(`isString isPort isUrl isEmail isIp isFqdn isUuid matches isLength minLength
  maxLength isByteLength contains notContains isAlpha isAlphanumeric isAscii isLowercase isUppercase
  isNumberString isBooleanString isDateString isDecimal isHexadecimal isOctal isBase32 isBase58
  isBase64 isJson isJwt isHash isSemVer isLocale isTimeZone isMimeType isDataURI isMagnetURI
  isMacAddress isMongoId isIso8601 isRFC3339 isMilitaryTime isHexColor isRgbColor isHSL isCurrency
  isCreditCard isIBAN isBIC isEAN isIsin isIsbn isISSN isISRC isPostalCode isPhoneNumber
  isMobilePhone isPassportNumber isIdentityCard isTaxId isStrongPassword isEthereumAddress
  isBtcAddress isLatLong isISO31661Alpha2 isISO31661Alpha3 isISO31661Numeric isISO4217CurrencyCode
  isISO6391 isMultibyte isSurrogatePair isFullWidth isHalfWidth isVariableWidth IsFirebasePushId`);

const OTHER_KNOWN_RULES = namesIn(
  'isBoolean isIn isEnum isArray isObject isNotEmptyObject isInstance isDefined isNotEmpty isOptional',
);

/** Whether classconf draws a conclusion from a rule with this name. */
export function isKnownName(name?: string): boolean {
  return (
    TEXT_RULES.has(name) ||
    NUMBER_RULES.has(name) ||
    OTHER_KNOWN_RULES.has(name) ||
    DATE_RULES.has(name)
  );
}

/** The kind of value that a built-in validator accepts. */
export function kindOfRule({ name }: Rule): ScalarKind | undefined {
  if (TEXT_RULES.has(name)) return 'string';
  if (NUMBER_RULES.has(name)) return 'number';
  if (DATE_RULES.has(name)) return 'date';
  return name === 'isBoolean' ? 'boolean' : undefined;
}

export function isListRule({ name }: Rule): boolean {
  return name === 'isArray' || Boolean(name?.startsWith('array'));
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

export function isChoiceRule({ name }: Rule): boolean {
  return name === 'isIn' || name === 'isEnum';
}
