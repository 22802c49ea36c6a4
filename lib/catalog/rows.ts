import type { ConfigClass } from '../schema/config-class.js';
import type { FieldDescription } from '../schema/description.js';
import type { Setting } from './setting.js';

/** A field at one place below a class. */
export interface Outline {
  readonly field: FieldDescription;
  /** The class that declares it, or whose schema does. */
  readonly owner: ConfigClass;
  setting: Setting;
  /** The default before masking, which is never printed. */
  readonly rawDefault: unknown;
  /** Each name that sets it, the main one first. */
  readonly names: readonly { variable: string; key: string; deprecated?: boolean }[];
  /** It is a field of an item, in a list or map whose default has items with values of their own. */
  readonly isInDefaultItem?: boolean;
  /** When it needs a value, if it has no usable default and does not always need one. */
  readonly neededWhen?: string;
  /** The conditions that switch its rules on. */
  readonly checkedWhen: readonly string[];
  /** The variable that names a file with the value, for a `@Secret()`. */
  readonly fileVariable?: string;
  /** The fields of its section. If it `repeats` one that encloses it, they are that one's. */
  readonly children: readonly Outline[];
  readonly repeats: boolean;
}

/** The settings in a tree. A section is one only if there is something to say of it as a whole. */
export function rowsOf(
  outlines: readonly Outline[],
  isWanted?: (section: Outline) => boolean,
): Outline[] {
  const rows = outlines.flatMap((outline) => {
    const { field, setting, children, repeats } = outline;
    if (repeats) return outline;
    const isWorthRow =
      field.type.kind !== 'section' ||
      setting.description ||
      setting.requiredWhen.length ||
      isWanted?.(outline);
    return [...(isWorthRow ? [outline] : []), ...rowsOf(children, isWanted)];
  });
  // The variants of a section share the fields of their base class.
  const seen = new Set<string>();
  return rows.filter(({ setting }) => !seen.has(setting.path) && seen.add(setting.path));
}

/** A recursive section counts as holding a secret, because its fields are not all outlined yet. */
export function holdsSecret({ setting, children, repeats }: Outline): boolean {
  return setting.secret || repeats || children.some(holdsSecret);
}
