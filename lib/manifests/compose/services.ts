import { dirname } from 'node:path';
import { MAX_DEPTH } from '../../layers/limits.js';
import { type Candidate, type Container, emptyContainer, ManifestError } from '../container.js';
import { documentsIn } from '../files.js';
import type { Item } from '../yaml/item.js';
import { addMounts } from './mounts.js';
import { attribute, type Part, Project, type Shell } from './project.js';
import { addVariables } from './variables.js';
import { checkWholeFile } from './whole-file.js';

/** Every service of the merged files, and of those that they include. */
export function composeServices(documents: readonly Item[], shell: Shell): Candidate[] {
  if (!documents.length) return [];
  return new Project(documents, shell).withIncluded().flatMap((project) => {
    const names = project.documents.flatMap((each) => [...(each.at('services').map?.keys() ?? [])]);
    return [...new Set(names)].flatMap((name) => {
      const parts = project.partsOf('services', name);
      if (!parts.length) return [];
      return { name, origin: parts[0].item.origin, read: () => readService(parts, project) };
    });
  });
}

function readService(own: readonly Part[], project: Project): Container {
  const container = emptyContainer();
  for (const refusal of project.findings.refusals) container.refusals.push(refusal);
  for (const warning of project.findings.warnings) container.warnings.push(warning);
  const service = own.flatMap((part) => withBases(part, project, container));
  const workingDir = attribute(service, 'working_dir').at(-1);
  container.workingDir = workingDir && project.fill(workingDir.item, container).text;
  addVariables(service, project, container);
  addMounts(service, project, container);
  checkWholeFile(service, project, container);
  for (const [source, names] of project.taken) {
    container.notes.push(
      `Compose takes ${[...names].sort().join(', ')} from ${source}, which may differ where it is deployed`,
    );
  }
  return container;
}

/** A service after all that it `extends`, from the lowest up. */
function withBases(service: Part, project: Project, container: Container): Part[] {
  const chain = [service];
  let documents: readonly Item[] | undefined;
  for (let link; !(link = chain[0].item.at('extends')).isEmpty;) {
    if (chain.length > MAX_DEPTH) throw new ManifestError(`${link.origin} extends in a cycle`);
    let { folder } = chain[0];
    if (link.at('file').string) {
      const path = project.pathOf({ item: link.at('file'), folder }, container);
      documents = documentsIn(path, link.origin);
      folder = dirname(path);
    }
    documents ??= project.documents.filter(({ file }) => file === service.item.file);
    const name = project.fill(link.map ? link.at('service') : link, container).text;
    const item = documents.map((each) => each.at('services', name)).findLast(({ map }) => map);
    if (!item) throw new ManifestError(`${link.origin} extends ${name}, which is no service`);
    chain.unshift({ item, folder });
  }
  return chain;
}
