const ONE_LINE_PEM = /^-----BEGIN [A-Z\d ]+-----(\\r)?\\n.*-----END [A-Z\d ]+-----((\\r)?\\n)*\s*$/;

export function isPem(value: unknown): value is string {
  return typeof value === 'string' && value.startsWith('-----BEGIN ');
}

/** Gives a PEM text its line breaks, if a platform with one-line values made `\n` of them. */
export function withLineBreaks<T>(value: T): T | string {
  if (!isPem(value)) return value;
  return ONE_LINE_PEM.test(value) ? value.replace(/(\\r)?\\n/g, '\n') : value;
}
