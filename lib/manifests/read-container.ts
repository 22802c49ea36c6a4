import { choose, labelOf } from './choose.js';
import { composeServices } from './compose/services.js';
import { type Container, ManifestError } from './container.js';
import { type Input, readInputs, STANDARD_INPUT } from './inputs.js';
import { kubernetesContainers } from './kubernetes/workloads.js';

export interface ChosenContainer extends Container {
  readonly label: string;
  readonly origin: string;
}

/**
 * Works out what one container would start with. It contacts nothing.
 *
 * @param shell the variables that Compose would interpolate from
 */
export function readContainer(
  inputs: readonly Input[],
  wanted: string | undefined,
  shell: Readonly<Record<string, string | undefined>>,
): ChosenContainer {
  const { kubernetes, compose, notes } = readInputs(inputs);
  const candidates = [...kubernetesContainers(kubernetes), ...composeServices(compose, shell)];
  if (!candidates.length) {
    const names = inputs.map((input) => (typeof input === 'string' ? input : STANDARD_INPUT));
    throw new ManifestError(
      `found no workload or Compose service in ${names.join(', ')}; also name the file that has the container`,
    );
  }
  const chosen = choose(candidates, wanted);
  const container = chosen.read();
  container.notes.push(...notes);
  return { ...container, label: labelOf(chosen), origin: chosen.origin };
}
