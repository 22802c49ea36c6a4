import { type Candidate, ManifestError } from './container.js';

/** The containers that a name could mean, where it does not mean exactly one. */
export class ChoiceError extends ManifestError {
  constructor(
    message: string,
    readonly choices: readonly string[],
  ) {
    super(message);
  }
}

/** `Deployment/api/app`, or the name of a Compose service. */
export function labelOf({ kind, workload, name }: Candidate): string {
  return kind ? `${kind}/${workload}/${name}` : name;
}

/** The one container that `wanted` names. It never guesses between two. */
export function choose(candidates: readonly Candidate[], wanted?: string): Candidate {
  const found =
    wanted === undefined ? withoutTests(candidates) : matching(candidates, wanted.toLowerCase());
  if (found.length === 1) return found[0];
  if (!found.length) {
    throw new ChoiceError(`no container is named ${wanted}; there are:`, listOf(candidates));
  }
  const which = wanted === undefined ? 'the manifests have' : `${wanted} fits`;
  const message = `${which} ${found.length} containers; choose one with --container:`;
  throw new ChoiceError(message, listOf(found));
}

/** Each chart that `helm create` makes has a test pod beside the app. */
function withoutTests(candidates: readonly Candidate[]): readonly Candidate[] {
  const others = candidates.filter(({ isTest }) => !isTest);
  return others.length ? others : candidates;
}

function matching(candidates: readonly Candidate[], wanted: string): readonly Candidate[] {
  const found = candidates.filter((candidate) => namesOf(candidate).includes(wanted));
  // A workload's name means its main container, not a sidecar or the one that prepares the pod.
  const isOneWorkload =
    new Set(found.map((each) => `${each.namespace} ${each.kind} ${each.workload}`)).size === 1;
  const namesakes = found.filter(({ name, workload }) => name === workload);
  const closer = [
    namesakes.filter(({ name }) => isOneWorkload || name === wanted),
    found.filter(({ isInit }) => isOneWorkload && !isInit),
  ];
  const isOnePlatform = found.every(({ kind }) => kind);
  return closer.find(({ length }) => isOnePlatform && length === 1) ?? found;
}

function namesOf({ namespace = 'default', kind, workload, name }: Candidate): string[] {
  if (!kind) return [name, `compose/${name}`].map((each) => each.toLowerCase());
  const owners = [`${workload}`, `${kind}/${workload}`, `${namespace}/${kind}/${workload}`];
  return [name, ...owners, ...owners.map((owner) => `${owner}/${name}`)].map((each) =>
    each.toLowerCase(),
  );
}

/** Each line starts with a name that chooses that container alone. */
function listOf(candidates: readonly Candidate[]): string[] {
  const inKubernetes = candidates.filter(({ kind }) => kind);
  const hasNamespaces = new Set(inKubernetes.map(({ namespace }) => namespace)).size > 1;
  return candidates.map((candidate) => {
    const { kind, namespace = 'default', isInit, origin } = candidate;
    const isQualified = kind ? hasNamespaces : inKubernetes.length > 0;
    const qualifier = isQualified ? `${kind ? namespace : 'compose'}/` : '';
    return `${qualifier}${labelOf(candidate)} (${isInit ? 'init container, ' : ''}${origin})`;
  });
}
