import { type ClassDescription, type FieldType, sectionWithin } from '../../schema/description.js';

/** Whether a section within the type marks any field, at any depth, as secret. */
export function hasSecretField(type: FieldType, seen = new Set<ClassDescription>()): boolean {
  const within = sectionWithin(type);
  if (within?.variants?.types.some((subtype) => hasSecretField(subtype, seen))) return true;
  const section = within?.describe();
  if (!section || seen.has(section)) return false;
  seen.add(section);
  return section.fields.some((field) => field.secret || hasSecretField(field.type, seen));
}
