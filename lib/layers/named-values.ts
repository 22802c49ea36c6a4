import { byPrecedence } from './lookup.js';
import type { Match } from './match.js';
import { normalize, splitLevels } from './names.js';
import type { Scope } from './scope.js';

/** The scope that a name such as `server.port` or `SERVER__PORT` leads to. */
export function scopeOf(root: Scope, name: string): Scope {
  return root.at(splitLevels(name).map(normalize));
}

/** The scalars that the sources hold under a name, from the winner down. */
export function scalarsOf(root: Scope, name: string): readonly Match[] {
  const scalars = scopeOf(root, name).ends.filter(({ node }) => node.value != null);
  return byPrecedence(scalars, name);
}
