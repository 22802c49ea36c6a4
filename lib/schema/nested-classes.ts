import type { ConfigClass } from './config-class.js';
import { describeClass } from './describe-class.js';
import { type ClassDescription, sectionWithin } from './description.js';

/** The nested classes that occur once among `roots`, outside any list or map, with their root. */
export function uniqueNestedClasses(roots: readonly ConfigClass[]): Map<ConfigClass, ConfigClass> {
  const owners = new Map<ConfigClass, ConfigClass | undefined>(
    roots.map((root) => [root, undefined]),
  );

  function visit(description: ClassDescription, owner: ConfigClass | undefined): void {
    for (const { type } of description.fields) {
      const section = sectionWithin(type);
      const nested = section?.describe();
      if (!nested?.target) continue;
      const isSettled = owners.has(nested.target) && !owners.get(nested.target);
      const isSingle = section === type && !owners.has(nested.target);
      owners.set(nested.target, isSingle ? owner : undefined);
      if (!isSettled) visit(nested, isSingle ? owner : undefined);
    }
  }

  for (const root of roots) {
    try {
      visit(describeClass(root), root);
    } catch {
      // Binding meets the same fault, and reports it with all the others.
    }
  }
  return new Map([...owners].filter((entry): entry is [ConfigClass, ConfigClass] => !!entry[1]));
}
