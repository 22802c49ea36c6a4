import { isThenable } from '../../binding/steps.js';
import { LoadedLayers } from '../../loaders/loader.js';
import { layersOf } from '../../loaders/run-loader.js';
import type { BoundConfig } from '../../record/bound-field.js';
import type { Rehearsal } from '../../store/rehearsal.js';
import type { DeploymentRehearsal } from '../deployment/rehearsal/rehearse.js';

/** Keeps what a session drops when its load fails. */
export class Observer implements Rehearsal {
  readonly configs: BoundConfig[] = [];
  hasSourceFailure = false;

  constructor(private readonly inner?: DeploymentRehearsal) {}

  readonly load: Rehearsal['load'] = (loader, context) => {
    const accept = (result: unknown): object => new LoadedLayers(layersOf(result, loader.name));
    const refuse = (error: unknown): never => {
      this.hasSourceFailure = true;
      throw error;
    };
    try {
      const result = this.inner ? this.inner.load(loader, context) : loader.load(context);
      return isThenable(result)
        ? Promise.resolve(result).then(accept).catch(refuse)
        : accept(result);
    } catch (error) {
      return refuse(error);
    }
  };

  readonly decide: Rehearsal['decide'] = (label, ask, paths) =>
    this.inner ? this.inner.decide(label, ask, paths) : ask();

  seeDraft(draft: BoundConfig): void {
    this.inner?.seeDraft(draft);
  }

  readonly review: Rehearsal['review'] = (configs) => {
    this.inner?.review(configs);
    for (const config of configs) this.configs.push(config);
  };
}
