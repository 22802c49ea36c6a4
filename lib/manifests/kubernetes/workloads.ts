import { type Candidate, type Container, emptyContainer, unknownValue } from '../container.js';
import { faultsOfShape } from '../shape.js';
import type { Item } from '../yaml/item.js';
import { booleanOf } from '../yaml/scalars.js';
import { Expander } from './expand.js';
import { isTestHook } from './hooks.js';
import { addMounts } from './mounts.js';
import { type KubernetesObject, maySee, objectsIn, warnIfReplacing } from './objects.js';
import { References } from './references.js';
import { serviceLinks } from './service-links.js';
import { faultsOfWorkload, SHAPES } from './shapes.js';
import { addVariables } from './variables.js';

/** Where a kind keeps its pod. Going by shape also finds Argo's Rollout and KEDA's ScaledJob. */
const POD_PATHS = [
  ['spec', 'template', 'spec'],
  ['spec', 'jobTemplate', 'spec', 'template', 'spec'],
  ['spec', 'jobTargetRef', 'template', 'spec'],
  ['template', 'spec'],
  ['spec'],
];

/** Every container of every workload. */
export function kubernetesContainers(documents: readonly Item[]): Candidate[] {
  const objects = objectsIn(documents);
  return objects.flatMap((workload) => {
    const { kind, namespace, body } = workload;
    const path = POD_PATHS.find((each) => body.at(...each, 'containers').list);
    if (!path) return [];
    return ['containers', 'initContainers'].flatMap((field) =>
      body.at(...path, field).items.map((spec) => ({
        namespace,
        kind,
        workload: workload.name,
        name: spec.at('name').string ?? workload.name,
        isInit: field === 'initContainers',
        isTest: isTestHook(body),
        origin: spec.origin,
        read: () => readContainer(spec, path, workload, objects),
      })),
    );
  });
}

function readContainer(
  spec: Item,
  podPath: readonly string[],
  workload: KubernetesObject,
  objects: readonly KubernetesObject[],
): Container {
  const container = emptyContainer();
  const pod = workload.body.at(...podPath);
  warnIfReplacing(workload, container);
  const faults = [...faultsOfWorkload(workload, podPath), ...faultsOfShape(spec, SHAPES.container)];
  for (const fault of faults) container.refusals.push(fault);
  container.workingDir = spec.at('workingDir').string || undefined;
  const hasLinks = booleanOf(pod.at('enableServiceLinks')) ?? true;
  const services = objects.filter(
    (object) => hasLinks && object.kind === 'Service' && maySee(workload, object),
  );
  for (const [name, value] of serviceLinks(services)) container.variables.set(name, value);
  if (workload.body.at('apiVersion').string?.startsWith('serving.knative.dev/')) {
    for (const name of ['PORT', 'K_SERVICE', 'K_REVISION', 'K_CONFIGURATION']) {
      container.variables.set(name, { ...unknownValue('Knative', spec.origin), implicit: true });
    }
  }
  const references = new References(objects, workload, container);
  const reading = { container, references, expander: new Expander(container) };
  addVariables(spec, reading);
  addMounts(spec, volumesOf(pod, workload), reading);
  return container;
}

function volumesOf(pod: Item, { body }: KubernetesObject): Map<string, Item> {
  const claims = body.at('spec', 'volumeClaimTemplates').items;
  return new Map([
    ...pod.at('volumes').items.map((each) => [each.at('name').string ?? '', each] as const),
    ...claims.map((each) => [each.at('metadata', 'name').string ?? '', each] as const),
  ]);
}
