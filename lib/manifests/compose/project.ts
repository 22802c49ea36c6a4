import { dirname, join } from 'node:path';
import { MAX_DEPTH } from '../../layers/limits.js';
import { looksSecret } from '../../secrets/decide/names.js';
import { type Container, emptyContainer, ManifestError, type Value } from '../container.js';
import { documentsIn, nameOf, textIn } from '../files.js';
import type { Item } from '../yaml/item.js';
import { addEnvFile } from './env-file.js';
import { interpolate, type LookUp } from './interpolate.js';

export type Shell = Readonly<Record<string, string | undefined>>;

const SHELL = 'the shell';

/** A piece of a Compose file, with the folder that its paths count from. */
export interface Part {
  readonly item: Item;
  readonly folder: string;
}

/** Compose files that are merged into one application. */
export class Project {
  /** The names that were filled in from this machine, by where they came from. */
  readonly taken = new Map<string, Set<string>>();
  /** What is wrong with the `.env` files. */
  readonly findings = emptyContainer();
  readonly #dotenv = new Map<string, Value>();

  constructor(
    readonly documents: readonly Item[],
    private readonly shell: Shell,
    readonly folder = dirname(documents[0].file),
    envFiles: readonly string[] = [join(folder, '.env')],
    private readonly parent?: Project,
  ) {
    for (const name of envFiles) {
      const text = textIn(name) ?? '';
      addEnvFile({ name, text }, this.#dotenv, (each) => this.#outer(each), this.findings);
    }
  }

  /** Like `lookUp`, for a name that no setting rests on. */
  readonly peek: LookUp = (name) => this.#outer(name) ?? this.#dotenv.get(name);

  readonly lookUp: LookUp = (name) => {
    const value = this.peek(name);
    if (!value) return undefined;
    const source = value.origin.replace(/:\d+$/, '');
    this.taken.set(source, (this.taken.get(source) ?? new Set<string>()).add(name));
    return looksSecret(name) ? { ...value, secret: true } : value;
  };

  /** A scalar with its references filled in. */
  fill(item: Item, container: Container): Value {
    return interpolate(item.string ?? '', item.origin, this.lookUp, container);
  }

  pathOf({ item, folder }: Part, container: Container): string {
    return this.locate(this.fill(item, container).text, folder);
  }

  locate(path: string, folder: string): string {
    const expanded = path.replace(/^~(?=\/|$)/, () => this.shell.HOME ?? '~');
    return nameOf(expanded, folder);
  }

  /** What the files say of one service, secret or config, from the lowest up. */
  partsOf(section: string, name: string): Part[] {
    const { documents, folder } = this;
    const sections = standing(documents.map((each) => ({ item: each.at(section), folder })));
    return attribute(sections, name);
  }

  /** This project and those that it includes, each of which has its own folder and `.env`. */
  withIncluded(outer: readonly string[] = []): Project[] {
    const { documents, folder, findings, shell } = this;
    const files = [...outer, ...documents.map(({ file }) => file)];
    const pathsIn = (item: Item): string[] =>
      listOf(item).map((each) => this.pathOf({ item: each, folder }, findings));
    const included = documents.flatMap((document) =>
      document.at('include').items.flatMap((entry) => {
        const paths = pathsIn(entry.map ? entry.at('path') : entry);
        if (
          !paths.length ||
          paths.some((path) => files.includes(path)) ||
          outer.length > MAX_DEPTH
        ) {
          throw new ManifestError(`${entry.origin} includes no file, or one that includes it`);
        }
        const own = pathsIn(entry.at('project_directory')).at(0) ?? dirname(paths[0]);
        const envFiles = pathsIn(entry.at('env_file'));
        const parts = paths.flatMap((path) => documentsIn(path, entry.origin));
        const child = new Project(parts, shell, own, envFiles.length ? envFiles : undefined, this);
        return child.withIncluded(files);
      }),
    );
    return [this, ...included];
  }

  #outer(name: string): Value | undefined {
    if (this.parent) return this.parent.lookUp(name);
    const text = Object.hasOwn(this.shell, name) ? this.shell[name] : undefined;
    return text === undefined ? undefined : { text, origin: SHELL };
  }
}

/** One attribute of each part that has it, without what a later `!reset` or `!override` drops. */
export function attribute(parts: readonly Part[], key: string): Part[] {
  const having = parts.filter(({ item }) => item.map?.has(key));
  return standing(having.map(({ item, folder }) => ({ item: item.at(key), folder })));
}

function standing(parts: readonly Part[]): Part[] {
  const last = parts.findLastIndex(({ item }) => item.tag === '!reset' || item.tag === '!override');
  return parts.slice(Math.max(last, 0)).filter(({ item }) => item.tag !== '!reset');
}

/** Where Compose takes a list, it also takes one item. */
export function listOf(item: Item): readonly Item[] {
  return item.list ?? (item.isEmpty ? [] : [item]);
}
