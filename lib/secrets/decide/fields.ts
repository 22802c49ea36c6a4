import type { Findings } from '../../layers/findings.js';
import type { Match } from '../../layers/match.js';
import { onDemand } from '../../on-demand.js';
import type { BoundField } from '../../record/bound-field.js';
import type { IsSensitive } from './sensitive.js';

const parts = onDemand<typeof import('./parts.js')>(() => require('./parts.js'));
const spreading = onDemand<typeof import('./spread.js')>(() => require('./spread.js'));

/** Decides, once every field is read, which of them are secret beside those that are marked. */
export function settleSecrets(
  fields: readonly BoundField[],
  { isSensitive, findings }: { isSensitive: IsSensitive; findings: Findings },
): void {
  const maySpread = (match: Match | undefined): boolean =>
    match !== undefined &&
    (findings.isSecret(match.node) || match.node.embeds !== undefined || maySpread(match.parent));
  let hasSecret = false;
  fields.forEach((bound) => {
    const { value, field, path, used, overridden } = bound;
    if (typeof value === 'object' && value && !bound.sections.length)
      bound.secret ||= parts().hasSecretPart(value, field.type, path, isSensitive);
    hasSecret ||= bound.secret || used.some(maySpread) || overridden.some(maySpread);
  });
  if (hasSecret) spreading().spreadSecrets(fields, findings);
}
