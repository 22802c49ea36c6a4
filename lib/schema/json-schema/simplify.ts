import { choices, type JsonSchema } from './json-schema.js';

/** Follows `$ref`, and makes one schema of a union or an intersection where that can be done. */
export function simplify(schema: JsonSchema, root: JsonSchema): JsonSchema {
  const { $ref, anyOf, oneOf, allOf, ...rest } = schema;
  if ($ref) {
    const step = (at: unknown, key: string): unknown => (at as Record<string, unknown>)[key];
    const target = $ref.split('/').slice(1).reduce(step, root) as JsonSchema;
    return { ...simplify(target, root), ...rest };
  }
  const members = (anyOf ?? oneOf ?? allOf ?? [])
    .map((member) => simplify(member, root))
    .filter(({ type }) => type !== 'null');
  if (!members.length) return schema;
  if (members.length === 1) return { ...members[0], ...rest };
  if (members.every((member) => choices(member))) {
    return { ...rest, enum: members.flatMap((member) => choices(member) ?? []) };
  }
  const { type } = members[0];
  if (members.some((member) => member.type !== type)) return rest;
  if (!members.every(({ properties }) => properties)) return { ...rest, type };

  const properties: Record<string, { anyOf: JsonSchema[] }> = {};
  for (const [key, each] of members.flatMap((member) => Object.entries(member.properties ?? {}))) {
    properties[key] = { anyOf: [...(properties[key]?.anyOf ?? []), each] };
  }
  const requiredByMember = members.map((member) => new Set(member.required));
  const required = Object.keys(properties).filter((key) =>
    requiredByMember[allOf ? 'some' : 'every']((keys) => keys.has(key)),
  );
  return { ...rest, type, properties, required };
}
