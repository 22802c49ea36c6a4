const pathsByStore = new WeakMap<object, Set<string>>();

/**
 * Where a store's loaders looked in vain for an optional dotenv file.
 *
 * @param context the object that the store hands to its loaders and to binding
 */
export function absentDotenvs(context: object): Set<string> {
  const paths = pathsByStore.get(context) ?? new Set<string>();
  pathsByStore.set(context, paths);
  return paths;
}
