export interface Dependency {
  readonly token: unknown;
  readonly isOptional: boolean;
}

export function withoutForwardRef(token: unknown): unknown {
  return (token as { forwardRef?: () => unknown } | undefined)?.forwardRef?.() ?? token;
}

/** What Nest injects into a class's constructor and properties, by the metadata of its decorators. */
export function dependenciesOfClass(target: object): Dependency[] {
  const listOf = <T>(key: string): T[] => (Reflect.getMetadata(key, target) ?? []) as T[];
  const parameters = [...listOf('design:paramtypes')];
  for (const { index, param } of listOf<{ index: number; param: unknown }>('self:paramtypes'))
    parameters[index] = param;
  const optionalParameters = listOf('optional:paramtypes');
  const optionalProperties = listOf('optional:properties_metadata');
  return [
    ...Array.from(parameters, (token, at) => ({
      token: withoutForwardRef(token),
      isOptional: optionalParameters.includes(at),
    })),
    ...listOf<{ key: string; type: unknown }>('self:properties_metadata').map(({ key, type }) => ({
      token: withoutForwardRef(type),
      isOptional: optionalProperties.includes(key),
    })),
  ];
}
