import { existsSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import {
  type Container,
  ManifestError,
  type Mount,
  unknownValue,
  type Value,
} from '../container.js';
import { textIn } from '../files.js';
import type { Item } from '../yaml/item.js';
import { attribute, listOf, type Part, partsOf, pathOf } from './project.js';

const FOLDERS = { secrets: '/run/secrets', configs: '/' } as const;

/** Adds `tmpfs`, `volumes`, `configs` and `secrets`. Of two at one path, the later stays. */
export function addMounts(service: readonly Part[], container: Container): void {
  const { layers } = service[0].project.root;
  const entriesOf = (key: string): Part[] =>
    attribute(service, key).flatMap((part) => listOf(part.item).map((item) => ({ ...part, item })));
  const mounts = [
    ...entriesOf('tmpfs').map((entry) => tmpfsOf(entry, container)),
    ...entriesOf('volumes').map((entry) => volumeOf(entry, container)),
    ...entriesOf('configs').map((entry) => fileOf('configs', entry, layers, container)),
    ...entriesOf('secrets').map((entry) => fileOf('secrets', entry, layers, container)),
  ];
  for (const mount of new Map(mounts.map((each) => [each.path, each])).values()) {
    container.mounts.push(mount);
  }
}

function fileOf(
  section: keyof typeof FOLDERS,
  { item: entry, project }: Part,
  layers: readonly Part[],
  container: Container,
): Mount {
  const { origin } = entry;
  const name = project.fill(entry.map ? entry.at('source') : entry, container).text;
  const target = project.fill(entry.at('target'), container).text || name;
  const definition = partsOf(layers, section, name);
  const label = `the ${section.slice(0, -1)} ${name}`;
  if (!definition.length) {
    const message = `uses ${label}, which is not defined, so Compose refuses it`;
    container.refusals.push({ origin, message, hint: `add it to the top-level ${section}` });
  }
  const content = contentOf(definition, container) ?? unknownValue(label, origin);
  const secret = section === 'secrets' || content.secret;
  const path = posix.resolve(FOLDERS[section], target);
  return { path, origin, files: new Map([['', { ...content, secret }]]) };
}

/** `undefined` for one that is external, or that this machine does not have, as is usual in CI. */
function contentOf(definition: readonly Part[], container: Container): Value | undefined {
  const [file, variable, content] = ['file', 'environment', 'content'].map((key) =>
    attribute(definition, key).at(-1),
  );
  if (content) return content.project.fill(content.item, container);
  if (variable) {
    const { project, item } = variable;
    return project.lookUp(project.fill(item, container).text);
  }
  if (!file) return undefined;
  const path = pathOf(file, container);
  try {
    const text = textIn(path);
    return text === undefined ? undefined : { text, origin: path };
  } catch (error) {
    // A keystore must not stop the check of an app whose classes never ask for it.
    if (error instanceof ManifestError) return undefined;
    throw error;
  }
}

function tmpfsOf({ item: entry, project }: Part, container: Container): Mount {
  const [target] = project.fill(entry, container).text.split(':');
  return { path: posix.resolve('/', target), origin: entry.origin, files: new Map() };
}

function volumeOf({ item, folder, project }: Part, container: Container): Mount {
  const fill = (each: Item): string => project.fill(each, container).text;
  const words = item.map
    ? [fill(item.at('source')), fill(item.at('target'))]
    : fill(item).split(':');
  const [source, target] = words.length > 1 ? words : ['', words[0]];
  const mount = { path: posix.resolve('/', target), origin: item.origin, files: new Map() };
  if (item.at('type').string === 'tmpfs') return mount;
  const isBind = item.map ? item.at('type').string === 'bind' : /^[./~]/.test(source);
  const hostPath = isBind ? project.locate(source, folder) : undefined;
  if (hostPath && existsSync(hostPath)) return { ...mount, hostPath: resolve(hostPath) };
  return { ...mount, unknown: `the volume ${source || target}` };
}
