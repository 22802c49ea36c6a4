import { type Container, ManifestError, type Value } from '../container.js';
import { textIn } from '../files.js';
import type { Item } from '../yaml/item.js';
import { booleanOf, numberOf } from '../yaml/scalars.js';
import { addEnvFile } from './env-file.js';
import { attribute, listOf, type Part, type Project } from './project.js';

/** `undefined` for a name that is listed with no value, and that the shell does not have either. */
type Environment = Map<string, Value | undefined>;

/** Adds each `env_file` in its order, and `environment` over them all. */
export function addVariables(service: readonly Part[], project: Project, into: Container): void {
  const environment: Environment = new Map();
  for (const { item } of attribute(service, 'environment')) {
    if (item.list) addList(item.list, environment, project, into);
    else if (item.map) addMap(item, environment, project, into);
    else if (!item.isEmpty) refuse(into, item, 'environment', 'is neither a map nor a list');
  }
  for (const { item, folder } of attribute(service, 'env_file')) {
    for (const entry of listOf(item)) {
      const name = project.pathOf({ item: entry.map ? entry.at('path') : entry, folder }, into);
      const text = textIn(name);
      if (text !== undefined) {
        const file = { name, text, isRaw: entry.at('format').string === 'raw' };
        const lookUp = (each: string): Value | undefined =>
          project.lookUp(each) ?? environment.get(each);
        addEnvFile(file, into.variables, lookUp, into);
      } else if (booleanOf(entry.at('required')) === false) {
        into.notes.push(`the optional env_file ${name} does not exist here, and was left out`);
      } else {
        throw new ManifestError(
          `the env_file ${name} does not exist; ${entry.origin} names it, and Compose would not start`,
        );
      }
    }
  }
  for (const [name, value] of environment) {
    if (value) into.variables.set(name, value);
    else into.variables.delete(name);
  }
}

function addList(
  entries: readonly Item[],
  environment: Environment,
  project: Project,
  container: Container,
): void {
  for (const entry of entries) {
    if (entry.string === undefined) {
      const hint = 'write NAME=value, in quotes if the value holds ": "';
      refuse(container, entry, 'environment', 'has an entry that is not text', hint);
      continue;
    }
    const value = project.fill(entry, container);
    // A value that Compose refuses has no text, and the name is needed all the same.
    const text = value.unknown ? entry.string : value.text;
    const [name] = text.split('=', 1);
    const own = { ...value, text: value.text.slice(name.length + 1) };
    environment.set(name, text.includes('=') ? own : passedOn(name, entry, project));
  }
}

function addMap(map: Item, environment: Environment, project: Project, container: Container): void {
  for (const name of map.repeated ?? []) {
    refuse(container, map.at(name), name, 'is in the map twice', 'keep one');
  }
  for (const [name, item] of map.entries) {
    const number = numberOf(item);
    if (item.tag === '!reset') environment.delete(name);
    else if (item.isEmpty) environment.set(name, passedOn(name, item, project));
    else if (item.text === undefined) {
      refuse(container, item, name, 'is a map or a list', 'put the value in quotes');
    } else if (number !== undefined && number !== item.text) {
      environment.set(name, { text: number, origin: item.origin });
      container.warnings.push(
        `${name} in ${item.origin} is a number to YAML, and does not reach the container as it is written; put it in quotes`,
      );
    } else if (item.isPlain && /^(True|TRUE|False|FALSE)$/.test(item.text)) {
      environment.set(name, { text: item.text.toLowerCase(), origin: item.origin });
    } else environment.set(name, project.fill(item, container));
  }
}

function passedOn(name: string, { origin }: Item, project: Project): Value | undefined {
  const value = project.lookUp(name);
  return value && { ...value, origin };
}

function refuse(
  { refusals }: Container,
  { origin }: Item,
  variable: string,
  cause: string,
  hint?: string,
): void {
  refusals.push({ variable, origin, message: `${cause}, so Compose refuses it`, hint });
}
