import { describeMatch } from '../../layers/match.js';
import { normalize } from '../../layers/names.js';
import { onDemand } from '../../on-demand.js';
import type { BoundField, Instance } from '../../record/bound-field.js';
import { fieldScope } from './field-scope.js';
import { readField } from './field.js';
import type { Reading, Siblings, Slot } from './reading.js';
import { startField } from './start-field.js';

const exposure = onDemand<typeof import('./transforms/exposure.js')>(() =>
  require('./transforms/exposure.js'),
);
const copies = onDemand<typeof import('./copied.js')>(() => require('./copied.js'));
const chosenTypes = onDemand<typeof import('./transforms/chosen-type.js')>(() =>
  require('./transforms/chosen-type.js'),
);

/** Reads a field that is more than a scalar under its own name. */
export function readSpecialField(
  holding: Reading,
  started: Reading,
  siblings: Siblings,
  { keys, base }: Slot,
): BoundField {
  const { field } = started.bound;
  const { key, evidence } = field;
  let reading = started;
  if (field.isGetter) return reading.bound;
  if (field.isUnexposed ?? evidence?.transformer.exposed ?? reading.context.options.transform)
    exposure().warnOfExposure(reading, siblings);
  if (evidence?.transformer.chooseType) {
    const type = chosenTypes().chooseType(reading, siblings);
    if (!type) return reading.bound;
    reading = startField(holding, keys, reading.owner, { ...field, type });
  }

  const initial = (field.initializedBy ? (new field.initializedBy() as Instance) : reading.owner)[
    key
  ];
  const given = (base as Instance | undefined)?.[key];
  const isGiven = given !== undefined && given !== initial;
  const own = fieldScope(reading, siblings, holding.bound.secret || field.secret === true);
  readField(reading, own, siblings, isGiven ? given : initial, isGiven);
  if (field.copied) copies().warnOfCopied(reading);
  return reading.bound;
}

export function warnOfUnmarked(holding: Reading, { description, scope }: Siblings): void {
  for (const key of description.unmarked) {
    const match = scope.child(normalize(key)).ends.at(-1);
    if (!match) continue;
    holding.warn(
      `${describeMatch(match)} is ignored: ${description.name}.${key} has no decorator and no ` +
        'default, so it is not a field; add a validator or @ConfigKey()',
    );
  }
}
