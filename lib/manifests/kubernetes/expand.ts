import { MAX_SOURCE_BYTES } from '../../layers/limits.js';
import { type Container, ManifestError, unknownValue, type Value } from '../container.js';

const SERVICE_LINK = /_SERVICE_(HOST|PORT)/;

/** Fills in `$(NAME)` from the variables that the container has so far, as the kubelet does. */
export class Expander {
  #added = 0;

  constructor(private readonly container: Container) {}

  expand(template: string, origin: string): Value {
    let secret: boolean | undefined;
    let unknown: string | undefined;
    // Past the last bracket nothing can close, and searching from each `$(` there would be slow.
    const end = template.lastIndexOf(')') + 1;
    const head = template.slice(0, end).replace(/\$\$|\$\(([^)]*)\)/g, (all, name?: string) => {
      if (name === undefined) return '$';
      const value = this.#lookUp(name, origin);
      if (!value) return all;
      secret ||= value.secret;
      unknown ??= value.unknown;
      if ((this.#added += value.text.length) <= MAX_SOURCE_BYTES) return value.text;
      throw new ManifestError(`${origin} grows past the limit of 10 MiB that $(...) may add`);
    });
    if (unknown) return unknownValue(unknown, origin, secret);
    return { text: head + template.slice(end).replaceAll('$$', '$'), origin, secret };
  }

  #lookUp(name: string, origin: string): Value | undefined {
    const { variables, unknownSources } = this.container;
    const value = variables.get(name);
    if (value || !/^[\w.-]+$/.test(name)) return value;
    const source = unknownSources.find(({ prefix = '' }) => name.startsWith(prefix));
    if (source) return unknownValue(source.name, origin);
    return SERVICE_LINK.test(name) ? unknownValue('a Service of the cluster', origin) : undefined;
  }
}
