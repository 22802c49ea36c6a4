import type { Container, Value } from '../../manifests/container.js';

/** The place where the app is to start, as the worker is told of it. */
export interface Deployment extends Container {
  /** Absent under `--isolated`, where there is no container. */
  readonly label?: string;
  readonly origin?: string;
  readonly readsRemote: boolean;
}

/** Below this length, masking a secret in free text would blank out common words. */
const SHORTEST_SECRET = 4;
const SHORTEST_LINE = 12;

/** The texts that must not be printed, as the app gets them and as a Secret spells them. */
export function secretsOf(container: Container): string[] {
  const texts = valuesOf(container)
    .filter(({ secret, text }) => secret && text.trim().length >= SHORTEST_SECRET)
    .flatMap(({ text }) => [
      text.trim(),
      Buffer.from(text).toString('base64'),
      ...longLinesOf(text),
    ]);
  return [...new Set(texts)];
}

/** The sources of the unknown values that the container may start without. */
export function optionalSourcesOf(container: Container): Set<string> {
  const optional = valuesOf(container).filter(({ mayBeAbsent }) => mayBeAbsent);
  return new Set(optional.flatMap(({ unknown }) => unknown ?? []));
}

function valuesOf({ variables, mounts }: Container): Value[] {
  return [...variables.values(), ...mounts.flatMap(({ files }) => [...files.values()])];
}

/** An error may quote one line of a key or of a document. */
function longLinesOf(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter(({ length }) => length >= SHORTEST_LINE);
}
