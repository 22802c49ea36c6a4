import type { TreeNode } from '../../layers/layer.js';
import { type Match, textOf } from '../../layers/match.js';
import { onDemand } from '../../on-demand.js';
import { Problem } from '../../record/problem.js';
import type { ScalarType } from '../../schema/description.js';
import { EXPECTED } from '../convert/expected.js';
import { isPem, withLineBreaks } from '../convert/pem.js';
import { convert } from '../convert/scalars.js';
import { isBlank, type Reader, type Reading, type Slot } from './reading.js';

const emptyText = onDemand<typeof import('../validate/empty-text.js')>(() =>
  require('../validate/empty-text.js'),
);
const serviceLinks = onDemand<typeof import('../diagnose/service-link.js')>(() =>
  require('../diagnose/service-link.js'),
);

const SERVICE_ADDRESS = /^(tcp|udp|sctp):/;

export const readScalar: Reader<ScalarType> = (reading, type, slot) => {
  const match = pickScalar(reading, type, slot);
  const node = match && reading.open(match, slot.keys);
  if (!node) return undefined;
  const value = convert(type, node);
  if (value instanceof Problem) return refuse(reading, { ...value, match, keys: slot.keys }, node);
  return isPem(value) && !reading.bound.verbatim ? readPem(reading, value) : value;
};

function refuse({ bound }: Reading, problem: Problem, node: TreeNode): undefined {
  return bound.fail({
    ...problem,
    value: typeof node.value === 'object' ? node.text : textOf(node),
  });
}

function readPem({ bound }: Reading, written: string): string {
  const read = withLineBreaks(written);
  if (read !== written) (bound.writtenPems ??= new Map()).set(read, written);
  return read;
}

/** The place that gives a scalar its value. */
export function pickScalar(reading: Reading, type: ScalarType, slot: Slot): Match | undefined {
  const {
    scope: { matches },
    keys,
  } = slot;
  if (matches.length === 1 && isOrdinary(matches[0])) return reading.pick(matches, keys);
  return matches.length ? pickAmong(matches, reading, type, keys) : undefined;
}

/** A whole key with text that is not empty and is no service's address. */
function isOrdinary({ rest, node: { value } }: Match): boolean {
  return !rest && typeof value === 'string' && value.trim() !== '' && !SERVICE_ADDRESS.test(value);
}

function pickAmong(
  matches: readonly Match[],
  reading: Reading,
  type: ScalarType,
  keys: readonly string[],
): Match | undefined {
  const candidates: Match[] = [];
  let misshapen: Match | undefined;
  for (const match of matches) {
    if (match.rest) continue;
    const { node } = match;
    if (node.value == null && node.children) misshapen = match;
    else if (setsValue(reading, type, match, keys)) candidates.push(match);
    else reading.context.findings.used.add(node);
  }
  const winner = reading.pick(candidates, keys);
  if (misshapen && winner && winner.rank > misshapen.rank) {
    reading.markUsed(misshapen.node);
  } else if (misshapen) {
    const message = `must be ${EXPECTED[type.kind]}, but is ${misshapen.node.isList ? 'a list' : 'a section'}`;
    reading.misfit(misshapen, keys, message, 'put a value that starts with { or [ in quotes');
  }
  return winner;
}

function setsValue(
  reading: Reading,
  type: ScalarType,
  match: Match,
  keys: readonly string[],
): boolean {
  const { node } = match;
  const { bound, owner, context } = reading;
  if (node.value == null) return false;
  if (isBlank(node)) {
    const isText = type.kind === 'string' || (type.kind === 'enum' && type.values.includes(''));
    const isOptional = bound.field.optional && !keys.length && node.value === '';
    if (
      isText &&
      !(isOptional && emptyText().refusesEmptyText(bound.field, owner, context.options))
    )
      return true;
    bound.blank = match;
    return false;
  }
  return !isServiceLink(reading, match, keys);
}

/** Whether Kubernetes put an address where this field looks for a port. It warns if so. */
export function isServiceLink(reading: Reading, match: Match, keys: readonly string[]): boolean {
  const { value } = match.node;
  const isAddress = typeof value === 'string' && SERVICE_ADDRESS.test(value);
  return isAddress && serviceLinks().skipServiceLink(reading, match, keys);
}
