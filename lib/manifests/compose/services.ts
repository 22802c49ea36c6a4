import { dirname } from 'node:path';
import { MAX_DEPTH } from '../../layers/limits.js';
import { type Candidate, type Container, emptyContainer, ManifestError } from '../container.js';
import { documentsIn } from '../files.js';
import type { Item } from '../yaml/item.js';
import { addMounts } from './mounts.js';
import { attribute, type Part, partsOf, pathOf, Project, type Shell } from './project.js';
import { addVariables } from './variables.js';
import { checkWholeFile } from './whole-file.js';

/** Every service of the merged files, and of those that they include. */
export function composeServices(documents: readonly Item[], shell: Shell): Candidate[] {
  if (!documents.length) return [];
  const { layers } = new Project(documents, shell);
  const names = layers.flatMap(({ item }) => [...(item.at('services').map?.keys() ?? [])]);
  return [...new Set(names)].flatMap((name) => {
    const parts = partsOf(layers, 'services', name);
    if (!parts.length) return [];
    return { name, origin: parts[0].item.origin, read: () => readService(parts) };
  });
}

function readService(own: readonly Part[]): Container {
  const container = emptyContainer();
  const service = own.flatMap((part) => withBases(part, container));
  const projects = new Set([own[0].project.root, ...service.map(({ project }) => project)]);
  for (const { findings } of projects) {
    for (const refusal of findings.refusals) container.refusals.push(refusal);
    for (const warning of findings.warnings) container.warnings.push(warning);
  }
  const workingDir = attribute(service, 'working_dir').at(-1);
  container.workingDir = workingDir?.project.fill(workingDir.item, container).text;
  addVariables(service, container);
  addMounts(service, container);
  for (const project of projects) {
    checkWholeFile(
      service.filter((part) => part.project === project),
      project,
      container,
    );
  }
  const notes = [...projects].flatMap(({ taken }) =>
    [...taken].map(
      ([source, names]) =>
        `Compose takes ${[...names].sort().join(', ')} from ${source}, which may differ where it is deployed`,
    ),
  );
  for (const note of new Set(notes)) container.notes.push(note);
  return container;
}

/** A service after all that it `extends`, from the lowest up. */
function withBases(service: Part, container: Container): Part[] {
  const { project } = service;
  const chain = [service];
  let documents: readonly Item[] | undefined;
  let { item, folder } = service as { item: Item | undefined; folder: string };
  for (let depth = 1; item && !item.at('extends').isEmpty; depth++) {
    const link: Item = item.at('extends');
    if (depth > MAX_DEPTH) throw new ManifestError(`${link.origin} extends in a cycle`);
    if (link.at('file').string) {
      const path = pathOf({ item: link.at('file'), folder, project }, container);
      documents = documentsIn(path, link.origin);
      folder = dirname(path);
    }
    documents ??= project.documents.filter(({ file }) => file === service.item.file);
    const name = project.fill(link.map ? link.at('service') : link, container).text;
    item = documents.map((each) => each.at('services', name)).findLast(({ map }) => map);
    const below = documents.flatMap((each) => project.layersBelow(each));
    const included = partsOf(below, 'services', name).flatMap((part) => withBases(part, container));
    if (!item && !included.length) {
      throw new ManifestError(`${link.origin} extends ${name}, which is no service`);
    }
    chain.unshift(...included, ...(item ? [{ item, folder, project }] : []));
  }
  return chain;
}
