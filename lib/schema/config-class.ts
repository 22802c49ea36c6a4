/** A configuration class. It is built with no arguments. */
export type ConfigClass<T extends object = object> = new () => T;
/** A class as a key to look an instance up by, which may be an abstract base. */
export type ConfigToken<T extends object = object> = abstract new (...args: never[]) => T;
