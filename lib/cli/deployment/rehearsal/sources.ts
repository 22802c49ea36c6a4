import { resolve } from 'node:path';
import { isThenable } from '../../../binding/steps.js';
import { forEachLeaf, type Layer, type TreeNode } from '../../../layers/layer.js';
import { textOf } from '../../../layers/match.js';
import { SourceError } from '../../../layers/source-error.js';
import { LoadedLayers, stateOf } from '../../../loaders/loader.js';
import { layersOf, type NamedLoader } from '../../../loaders/run-loader.js';
import type { UnknownSource } from '../../../manifests/container.js';
import type { LoaderContext } from '../../../store/options.js';
import { type Deployment, secretsOf } from '../deployment.js';
import { type FileAccess, Visit } from '../disk/file-access.js';
import type { StandIns } from '../stand-ins.js';
import type { Environment } from './environment.js';

const IS_MISSING = / does not exist \(/;
const UNSET_IN_PATH = /^needs \$\{/;
const KEEP_OUT = 'an image should not ship it, so it is not read here';

/** Runs the app's loaders on the container's variables and files, and marks what they give. */
export class Sources {
  /** The files, folders and stores whose keys only the platform knows, by name. */
  readonly unknown = new Map<string, UnknownSource>();
  /** The loaders' names, which hold the variables of their paths. */
  readonly names = new Set<string>();
  /** The nodes that stand for variables of the environment. */
  readonly variables = new WeakSet<TreeNode>();
  readonly #secrets: string[];

  constructor(
    private readonly deployment: Deployment,
    private readonly environment: Environment,
    private readonly files: FileAccess,
    private readonly standIns: StandIns,
  ) {
    this.#secrets = secretsOf(deployment);
  }

  holdsSecret(text: string): boolean {
    return this.#secrets.some((secret) => text.includes(secret));
  }

  /** It is synchronous where the loader is, since an import-time `get` cannot wait. */
  load(loader: NamedLoader, context: LoaderContext): object | Promise<object> {
    const visit = new Visit();
    const warn = (message: string): void => this.#warn(message, visit, context);
    const state = stateOf(context);
    if (state) state.aroundRemote = (name, read) => this.#remote(name, read);
    this.names.add(loader.name);
    const succeed = (result: unknown): object =>
      this.#marked(layersOf(result, loader.name), visit, context.cwd);
    const fail = (error: unknown): object => this.#failed(error, loader.name, visit);
    try {
      // With a copy of the context, the store also gives no advice on finding a missing `.env`.
      const result = this.files.visits.run(visit, () => loader.load({ ...context, warn }));
      return isThenable(result) ? Promise.resolve(result).then(succeed, fail) : succeed(result);
    } catch (error) {
      return fail(error);
    }
  }

  async #remote(name: string, read: () => Promise<LoadedLayers>): Promise<LoadedLayers> {
    if (!this.deployment.readsRemote) this.#addUnknown(`${name} (read only with --remote)`);
    else {
      try {
        return await this.environment.lend(read);
      } catch (error) {
        const source = this.standIns.sourceIn(String(error));
        if (!source) throw error;
        this.#addUnknown(`${this.standIns.readable(name)} (${source} says where it is)`);
      }
    }
    return new LoadedLayers([]);
  }

  #warn(message: string, { unknownPlaces, withheld }: Visit, context: LoaderContext): void {
    const [name] = message.split(IS_MISSING);
    if (name === message) return context.warn(message);
    if (unknownPlaces.size) return;
    if (!withheld.size) return context.warn(message);
    context.warn(`${name} will be missing: ${KEEP_OUT}; mark its loader optional`);
  }

  /** A loader that fails for want of what only the platform has is unknown, not wrong. */
  #failed(error: unknown, name: string, visit: Visit): LoadedLayers {
    const causes = [...visit.unknownPlaces, ...visit.unknownContents];
    const isOwn = error instanceof SourceError;
    const lacksVariable = isOwn && UNSET_IN_PATH.test(error.message);
    const isExcused = isOwn && error.details.line ? visit.unknownContents.size : causes.length;
    if (isExcused) for (const cause of causes) this.#addUnknown(cause);
    else if (lacksVariable && this.deployment.unknownSources.length) this.#addUnknown(name);
    else if (isOwn && visit.withheld.size && error.message === 'does not exist') {
      const hint = `${KEEP_OUT}; mark its loader optional`;
      throw Object.assign(new SourceError('will be missing', { hint }), { source: error.source });
    } else throw error;
    return new LoadedLayers([]);
  }

  #marked(layers: readonly Layer[], visit: Visit, cwd: string): LoadedLayers {
    const unknown = new Set(visit.unknownContents);
    const readSecret = [...visit.mounted.values()].some(({ secret }) => secret);
    for (const { name, root, traits } of layers) {
      const isSecret =
        traits.kind === 'code' ? readSecret : visit.mounted.get(resolve(cwd, name))?.secret;
      forEachLeaf(root, (node) => {
        const source = this.standIns.sourceIn(node.value);
        // A file that is one value has given its name, and so is no unknown source of names.
        if (source) unknown.delete(source);
        if (source) node.unknown = true;
        if (traits.kind === 'environment') return this.#markVariable(node);
        const file =
          traits.kind === 'stored'
            ? visit.mounted.get(resolve(cwd, name, node.label ?? ''))
            : undefined;
        if (file) node.origin = file.origin;
        const isCopied = traits.kind === 'code' && this.holdsSecret(textOf(node));
        if (isSecret || file?.secret || isCopied) node.secret = true;
      });
      const document = traits.kind === 'file' && visit.mounted.get(resolve(cwd, name));
      if (document)
        forEachLeaf(root, (node) => (node.origin = originIn(name, node, document.origin)));
    }
    for (const source of [...visit.unknownPlaces, ...unknown]) this.#addUnknown(source);
    return new LoadedLayers(layers);
  }

  #markVariable(node: TreeNode): void {
    const value = this.environment.valueOf(node.label ?? node.key, node.value);
    this.variables.add(node);
    if (value) node.origin = value.origin;
    if (value ? value.secret : this.holdsSecret(textOf(node))) node.secret = true;
  }

  #addUnknown(name: string): void {
    this.unknown.set(name, { name });
  }
}

/** A mounted file has lines of its own, and a line in the manifest that holds it. */
function originIn(name: string, { line }: TreeNode, holder: string): string {
  return `${name}${line ? `:${line}` : ''} (${holder})`;
}
