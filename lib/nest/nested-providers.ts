import type { FactoryProvider } from '@nestjs/common';
import type { ConfigClass } from '../schema/description.js';
import { uniqueNestedClasses } from '../schema/nested-classes.js';
import { nestedInstance } from '../store/instances.js';

/** A provider for each nested class that occurs once among `classes`. */
export function nestedProviders(classes: readonly ConfigClass[]): FactoryProvider[] {
  return [...uniqueNestedClasses(classes)].map(([nested, owner]) => ({
    provide: nested,
    inject: [owner],
    useFactory: (instance: unknown) => nestedInstance(instance, owner, nested),
  }));
}
