const ONE_LINE_PEM = /^-----BEGIN [A-Z\d ]+-----(\\r)?\\n.*-----END [A-Z\d ]+-----((\\r)?\\n)*\s*$/;

/** Gives a PEM text its line breaks, if a platform with one-line values made `\n` of them. */
export function withLineBreaks<T>(value: T): T | string {
  if (typeof value !== 'string' || !value.startsWith('-----BEGIN ')) return value;
  return ONE_LINE_PEM.test(value) ? value.replace(/(\\r)?\\n/g, '\n') : value;
}
