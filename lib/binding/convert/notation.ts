/** `5`, `1.5`, `.5` or `5.`, perhaps with an exponent. It has no sign. */
export const DECIMAL = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;

/** Hexadecimal, octal or binary, as `Number` and `BigInt` read them. */
export const WITH_RADIX = /^0(x[\da-f]{1,1000}|o[0-7]{1,1000}|b[01]{1,1000})$/i;

export const INTEGER = /^[+-]?\d{1,1000}$/;
