import type { Refusal } from '../container.js';
import { faultsOfShape, type Shape } from '../shape.js';
import type { Item } from '../yaml/item.js';
import type { KubernetesObject } from './objects.js';

const OF_CONTAINER = ['env', 'envFrom', 'volumeMounts', 'workingDir'];
const OF_OBJECT = ['apiVersion', 'kind', 'metadata'];
const DATA = ['data', 'stringData', 'binaryData'];
/** A custom kind may give a field of any name a meaning of its own. */
const BUILT_IN =
  /^(Pod|Deployment|StatefulSet|DaemonSet|ReplicaSet|ReplicationController|(Cron)?Job)$/;

/** The API spells every field in camel case, which the name of a variable or a file seldom is. */
const isStray = (key: string): boolean => !/^[a-z][a-zA-Z\d]*$/.test(key);

export const SHAPES = {
  container: {
    name: 'a container',
    fields: OF_CONTAINER,
    foreign: ['value', 'valueFrom', 'configMapRef', 'secretRef', 'volumes', 'environment'],
    isStray,
  },
  keyReference: { name: 'a key reference', fields: ['name', 'key', 'optional'] },
  wholeReference: {
    name: 'a reference in envFrom',
    fields: ['name', 'optional'],
    foreign: ['key', 'prefix'],
  },
  mount: {
    name: 'a volume mount',
    fields: ['name', 'mountPath', 'subPath', 'subPathExpr'],
    foreign: ['items'],
  },
  volume: {
    name: 'a volume',
    fields: ['name', 'configMap', 'secret', 'projected', 'downwardAPI'],
    foreign: ['items', 'secretName', 'configMapRef', 'secretRef', 'mountPath', 'subPath'],
  },
  namedSource: { name: 'this source', fields: ['name', 'items'], foreign: ['secretName'] },
  secretVolume: { name: 'a secret volume', fields: ['secretName', 'items'], foreign: ['name'] },
} satisfies Record<string, Shape>;

/** @param path where the workload keeps its pod */
export function faultsOfWorkload(
  { kind, body }: KubernetesObject,
  path: readonly string[],
): Refusal[] {
  const foreign = BUILT_IN.test(kind) ? OF_CONTAINER : [];
  const around = path.flatMap((key, depth) =>
    faultsOfShape(body.at(...path.slice(0, depth)), {
      name: depth ? `the ${path[depth - 1]} of a ${kind}` : `a ${kind}`,
      fields: depth ? [key] : ['kind', key],
      foreign: foreign.length ? [...foreign, 'volumes'] : [],
    }),
  );
  const fields = ['containers', 'volumes', 'enableServiceLinks'];
  return [...around, ...faultsOfShape(body.at(...path), { name: 'a pod', fields, foreign })];
}

/** For a ConfigMap, a Secret, or what an operator makes a Secret of. */
export function faultsOfKeySet({ kind, body }: KubernetesObject): Refusal[] {
  const name = `${kind.startsWith('E') ? 'an' : 'a'} ${kind}`;
  if (kind !== 'ConfigMap' && kind !== 'Secret') {
    const fields = kind === 'SealedSecret' ? ['encryptedData'] : ['data', 'dataFrom', 'target'];
    const spec = body.at('spec');
    const inSpec = { name: `the spec of ${name}`, fields: [...fields, 'template'], isStray };
    return [
      ...faultsOfShape(body, { name, fields: ['kind', 'spec'], foreign: fields }),
      ...faultsOfShape(spec, inSpec),
      ...(kind === 'SealedSecret' ? faultsOfBlocks(spec, fields) : []),
    ];
  }
  const blocks = ['data', kind === 'Secret' ? 'stringData' : 'binaryData'];
  const hasEmptyBlock = blocks.some((key) => body.map?.has(key) && body.at(key).isEmpty);
  return [
    ...faultsOfShape(body, {
      name,
      fields: [...OF_OBJECT, ...blocks],
      foreign: [...DATA, 'spec'],
      isStray: (key) => isStray(key) || (hasEmptyBlock && !/^(type|immutable|sops)$/.test(key)),
    }),
    ...faultsOfShape(body.at('metadata'), { name: 'metadata', fields: [], foreign: DATA }),
    ...faultsOfBlocks(body, blocks),
  ];
}

function faultsOfBlocks(holder: Item, blocks: readonly string[]): Refusal[] {
  return blocks
    .filter((key) => !holder.at(key).isEmpty && !holder.at(key).map)
    .map((variable) => ({
      variable,
      origin: holder.at(variable).origin,
      message: 'is not a map, so Kubernetes refuses it',
      hint: 'write each entry as NAME: value, with no dash',
    }));
}
