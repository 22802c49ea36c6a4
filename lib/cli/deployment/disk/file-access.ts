import { AsyncLocalStorage } from 'node:async_hooks';
import { lstatSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Value } from '../../../manifests/container.js';
import type { StandIns } from '../stand-ins.js';
import type { ContainerDisk, Place } from './container-disk.js';
import { type Answer, replaceFs, type Use } from './replace-fs.js';

/** What one run of a loader came upon. */
export class Visit {
  /** What may put files where it looked. */
  readonly unknownPlaces = new Set<string>();
  /** What gives the content of files that it read. */
  readonly unknownContents = new Set<string>();
  /** By absolute path. */
  readonly mounted = new Map<string, Value>();
  /** The developer's own files that it was not shown. */
  readonly withheld = new Set<string>();
}

/** Shows this process the container's files, and keeps a record of what it read. */
export class FileAccess {
  /** Files of this machine, by absolute path. */
  readonly read = new Set<string>();
  readonly mounted = new Map<string, Value>();
  readonly withheld = new Set<string>();
  readonly visits = new AsyncLocalStorage<Visit>();
  readonly #real = { lstatSync };
  readonly #compilerCache = join(tmpdir(), 'tsx-');

  constructor(
    private readonly disk: ContainerDisk,
    private readonly standIns: StandIns,
  ) {}

  install(): void {
    replaceFs((path, use) => this.#answer(path, this.disk.at(path), use));
  }

  #answer(given: string, place: Place, use: Use): Answer {
    const path = resolve(given);
    const visit = this.visits.getStore();
    if (place.kind === 'real') {
      const isSetting = !place.isCode && !path.startsWith(this.#compilerCache);
      if (use === 'read' && isSetting && this.#isFile(place.path)) this.read.add(place.path);
      return place.path === path ? given : place.path;
    }
    if (place.kind === 'file') {
      if (use === 'read') for (const each of [this, visit]) each?.mounted.set(path, place.value);
      const { unknown, bytes, text } = place.value;
      if (!unknown) return bytes ? Buffer.from(bytes) : Buffer.from(text);
      if (use === 'read') visit?.unknownContents.add(unknown);
      return this.#standIn(path, unknown);
    }
    if (place.unknown) visit?.unknownPlaces.add(place.unknown);
    if (place.kind === 'folder') return place.names;
    if (place.isDevelopers && this.#isFile(path)) {
      for (const each of [this, visit]) each?.withheld.add(path);
    } else if (place.isDevelopers) return given;
    // A loader tries several names, and is told of none. Other code asks for one file that it needs.
    return place.unknown && !visit ? this.#standIn(path, place.unknown) : undefined;
  }

  /** It is a comment to a loader of documents, and holds the stand-in for one of values. */
  #standIn(path: string, source: string): Buffer {
    const text = this.standIns.textFor(source);
    return Buffer.from(path.endsWith('.json') ? `{} // ${text}` : `#${text}`);
  }

  #isFile(path: string): boolean {
    try {
      return !this.#real.lstatSync(path).isDirectory();
    } catch {
      return false;
    }
  }
}
