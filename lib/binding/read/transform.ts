import type { TransformFnParams } from 'class-transformer';
import { matchBelow } from '../../layers/match.js';
import { normalize } from '../../layers/names.js';
import { plainTree } from '../../layers/plain-tree.js';
import { Scope } from '../../layers/scope.js';
import { BoundField, type Instance, looseField } from '../../record/bound-field.js';
import type { Transformer } from '../../schema/class-transformer.js';
import { type FieldType, hasSecretField, isScalar, sectionWithin } from '../../schema/description.js';
import { UNKNOWN } from '../../schema/infer-type.js';
import { holdsEncrypted } from '../../secrets/encryption/encryption.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import { asLoaded } from '../convert/scalars.js';
import { isThenable } from '../steps.js';
import { Reading, type Slot } from './reading.js';
import { pickScalar } from './scalar.js';

/** The value with no conversion. The field's type still decides what counts as not set. */
export function readAsLoaded(reading: Reading, slot: Slot): unknown {
  const { type } = reading.bound.field;
  const isStructured = slot.scope.ends.at(-1)?.node.children !== undefined;
  if (isScalar(type) && !isStructured) {
    const match = pickScalar(reading, type, slot);
    const node = match && reading.open(match, slot.keys);
    return node && asLoaded(node);
  }
  const looser = withoutConversion(type, slot);
  reading.asLoaded = true;
  const value = reading.read(reading, looser.type, { ...slot, base: looser.base });
  reading.asLoaded = false;
  return value;
}

/** The field's shape with untyped items, so that flat keys are gathered but nothing is converted. */
function withoutConversion(
  type: FieldType,
  { scope, base }: Slot,
): { type: FieldType; base?: unknown } {
  const top = scope.matches.findLast(
    ({ rest, node }) => rest || node.children || node.value != null,
  );
  const isOneValue = scope.ends.some(({ rank, node }) => rank === top?.rank && node.value != null);
  if (isOneValue || type.kind === 'unknown' || isScalar(type)) return { type: UNKNOWN };
  const isList = top?.node.isList ?? /^\d/.test(top?.rest || (top?.node.children?.[0]?.key ?? ''));
  if (type.kind === 'list')
    return isList ? { type: { ...type, item: UNKNOWN, asSet: false }, base } : { type: UNKNOWN };
  if (top?.node.isList || (isList && type.kind === 'section')) return { type: UNKNOWN };
  const keys = type.kind === 'section' && type.describe().fields.map(({ key }) => [key, undefined]);
  return { type: { kind: 'map', item: UNKNOWN }, base: keys ? Object.fromEntries(keys) : base };
}

/** Runs the user's `@Transform`s once, on the value as a source gave it. */
export function readTransformed(
  reading: Reading,
  transformers: readonly Transformer[],
  slot: Slot,
  section: Scope,
): unknown {
  const { bound, context } = reading;
  const { type, key } = bound.field;
  const only = (isSource: boolean): Slot => ({
    ...slot,
    scope: new Scope(slot.scope.matches.filter(({ rank }) => rank >= 0 === isSource)),
  });
  const loaded = readAsLoaded(reading, only(true));
  const { source } = bound;
  if (bound.failed) return undefined;
  if (loaded === undefined || !source) return reading.read(reading, type, only(false));

  let value = loaded as unknown;
  bound.derived = true;
  try {
    const obj = siblingsAsLoaded(reading, section);
    for (const { transformFn } of transformers) {
      value = transformFn({
        value,
        key,
        obj,
        type: 0,
        options: context.options.transform ?? {},
      } as TransformFnParams);
    }
  } catch (error) {
    const thrown = describeThrown(error);
    bound.secret ||= hasSecretField(type);
    return bound.fail({
      message: 'was refused by its @Transform',
      thrown,
      match: source,
      value: loaded,
    });
  }
  if (isThenable(value)) {
    value.then(undefined, () => undefined);
    return bound.fail({
      message: 'has an asynchronous @Transform',
      hint: 'use @Resolve',
      match: source,
    });
  }

  // A transform that only trims must not leave text in a number field, nor JSON in a section.
  const isLeftAsText =
    typeof value === 'string' && isScalar(type) && context.options.implicitConversion !== false;
  const isBound = isLeftAsText || sectionWithin(type);
  if (!isBound && !holdsEncrypted(value)) return value;
  const result = { ...slot, scope: new Scope([matchBelow(source, plainTree(value), true)]) };
  return isBound
    ? reading.read(reading, type, result)
    : readAsLoaded(reading, { ...result, base: undefined });
}

/** A `@Transform`'s `obj`: each field's value as loaded, looked up when it is asked for. */
function siblingsAsLoaded({ context, root, owner, read }: Reading, section: Scope): Instance {
  const get = (_: Instance, key: string | symbol): unknown => {
    if (typeof key !== 'string') return undefined;
    const bound = new BoundField(looseField(key, UNKNOWN), [key], [key], context.findings);
    const reading = new Reading(context, root, bound, owner, read);
    return readAsLoaded(reading, { scope: section.child(normalize(key)), keys: [] });
  };
  return new Proxy({}, { get, has: (target, key) => get(target, key) !== undefined });
}
