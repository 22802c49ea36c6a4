/** Imports a package the way an ESM app in this folder would. */
export const use = (name) => import(name);
