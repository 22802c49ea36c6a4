import { type Container, emptyContainer, type Refusal } from '../container.js';
import { faultsOfShape, type Shape } from '../shape.js';
import type { Item } from '../yaml/item.js';
import { interpolate } from './interpolate.js';
import type { Part, Project } from './project.js';

const SERVICE: Shape = {
  name: 'a service',
  fields: [
    ...['environment', 'env_file', 'extends', 'working_dir'],
    ...['volumes', 'tmpfs', 'secrets', 'configs'],
  ],
  foreign: ['env', 'envFrom', 'workdir'],
  isStray: (key) => !/^[a-z][a-z\d_]*$/.test(key),
};
const FILE: Shape = {
  name: 'a Compose file',
  fields: ['services', 'include', 'secrets', 'configs'],
  foreign: ['environment', 'env_file'],
};

/** Adds what stops Compose outside the attributes that settings come from. */
export function checkWholeFile(service: readonly Part[], project: Project, into: Container): void {
  const { documents } = project;
  const items = service.map(({ item }) => item);
  const misshapen = [
    ...documents.flatMap((document) => faultsOfShape(document, FILE)),
    ...items.flatMap((item) => [
      ...faultsOfShape(item, SERVICE),
      ...['build', 'deploy'].flatMap((name) =>
        faultsOfShape(item.at(name), { name, fields: [], foreign: FILE.foreign }),
      ),
    ]),
  ];
  for (const fault of misshapen) into.refusals.push(fault);

  const idOf = ({ origin, message }: Refusal): string => `${origin} ${message}`;
  const seen = new Set(into.refusals.map(idOf));
  const isNew = (fault: Refusal): boolean => seen.size < seen.add(idOf(fault)).size;
  for (const fault of unfilledIn(items, project).filter(isNew)) into.refusals.push(fault);
  // One service is being checked, and this machine need not have the variables of the others.
  for (const fault of unfilledIn(documents, project).filter(isNew)) into.doubts.push(fault);
}

function unfilledIn(items: readonly Item[], project: Project): Refusal[] {
  const findings = emptyContainer();
  const visit = ({ text, origin, list, map }: Item): void => {
    if (text?.includes('${')) interpolate(text, origin, project.peek, findings);
    for (const each of list ?? map?.values() ?? []) visit(each);
  };
  items.forEach(visit);
  return findings.refusals;
}
