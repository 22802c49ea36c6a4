import type { Injected } from './async-options.js';

/** A module with `forRootAsync` or `registerAsync`. */
export type AsyncModule =
  { forRootAsync(options: never): unknown } | { registerAsync(options: never): unknown };

type MethodOf<M> = M extends { forRootAsync: infer Method }
  ? Method
  : M extends { registerAsync: infer Method }
    ? Method
    : never;

/** Inference sees only the last overload, which in `BullModule` takes a key before the options. */
type ParameterOf<Method> = Method extends (options: infer O) => unknown
  ? O
  : Method extends { (options: infer O): unknown; (key: string, options: never): unknown }
    ? O
    : never;

/** `ClientsModule` takes a list of clients, of which `inject` makes one. */
type OneClient<O> = [Extract<O, { clients: unknown[] }>, Extract<O, unknown[]>] extends
  [never, unknown] | [unknown, never]
  ? O
  : Extract<O, unknown[]>[number] & Omit<Extract<O, { clients: unknown[] }>, 'clients'>;

type AsyncOptionsOf<M> = OneClient<ParameterOf<MethodOf<M>>>;

export type ResultOf<M> = MethodOf<M> extends (options: never) => infer Result ? Result : never;

type ResultOfFactory<O> = O extends { useFactory?: infer Factory }
  ? Factory extends (...args: never[]) => infer Result
    ? Awaited<Result>
    : never
  : never;

type OpenParameters<P> = { [At in keyof P]: unknown extends P[At] ? Injected[number] : P[At] };

/**
 * The type parameters of a generic method, such as nestjs-pino's request type, are read as
 * `unknown`, which no useful callback accepts. This opens them, two levels deep.
 */
type Opened<T, Levels extends unknown[] = [1, 2]> = T extends (...args: infer P) => infer Result
  ? (...args: OpenParameters<P>) => Result
  : T extends object
    ? Levels extends [unknown, ...infer Rest]
      ? { [Key in keyof T]: Opened<T[Key], Rest> }
      : T
    : T;

/** What the module's `useFactory` has to return. */
export type OptionsOf<M> =
  ((options: ParameterOf<MethodOf<M>>) => ResultOf<M>) extends MethodOf<M>
    ? ResultOfFactory<AsyncOptionsOf<M>>
    : Opened<ResultOfFactory<AsyncOptionsOf<M>>>;

/** The condition has the compiler settle `M` first; without it `type: 'postgres'` widens to `string`. */
export type Mapper<T, M> = [M] extends [unknown]
  ? (config: T) => OptionsOf<M> | Promise<OptionsOf<M>>
  : never;

/** The module's async options that `inject` does not fill in. `call` keeps a function out. */
export type ExtrasOf<M> = Omit<
  AsyncOptionsOf<M>,
  'useFactory' | 'useClass' | 'useExisting' | 'inject'
> & {
  readonly call?: never;
};

/** `never` unless `T` fits the module's options. With nothing in common, it does not. */
export type Fitting<T, M> = [T] extends [OptionsOf<M>] ? unknown : never;
