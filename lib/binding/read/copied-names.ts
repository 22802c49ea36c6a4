import { describeMatch, type Match } from '../../layers/match.js';
import type { Scope } from '../../layers/scope.js';
import { type FieldName, isScalar } from '../../schema/description.js';
import { warnInOwnWords } from '../../secrets/hide/own-words.js';
import type { Reading } from './reading.js';

/**
 * The names to read for a field whose `@ConfigKey` a mapped type copied. The copied name is the
 * other class's too, so the field's own outranks it from any source.
 */
export function namesInForce(
  { bound, root, context }: Reading,
  section: Scope,
): readonly FieldName[] {
  const { names, type } = bound.field;
  const placesOf = ({ absolute, lookup }: FieldName): readonly Match[] => {
    const found = (absolute ? root : section).at(lookup);
    return isScalar(type) ? found.ends : found.matches;
  };
  const [own, ...copied] = names;
  const winner = placesOf(own).at(-1);
  if (!winner) return names;
  const passedOver = copied.flatMap(placesOf).filter(({ node }) => node !== winner.node);
  for (const { node } of passedOver) {
    context.findings.addTree('known', node);
    if (bound.secret) context.findings.secret.add(node);
  }
  // With no prefix the field's own name may be the system's, such as USER.
  if (passedOver.length && bound.path.length === 1) {
    warnInOwnWords(
      context,
      `${describeMatch(winner)} sets ${bound.path[0]}, and outranks ${describeMatch(passedOver[0])}, ` +
        'whose name a mapped type copied; to read only one, give the field a @ConfigKey of its own',
    );
  }
  return [own];
}
