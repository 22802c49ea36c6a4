import type { TreeNode } from '../../layers/layer.js';
import { byPrecedence } from '../../layers/lookup.js';
import { describeMatch, type Match, spellingOf, textOf } from '../../layers/match.js';
import type { Scope } from '../../layers/scope.js';
import { onDemand } from '../../on-demand.js';
import { append, type BoundField, type Instance } from '../../record/bound-field.js';
import type { ClassDescription, FieldType } from '../../schema/description.js';
import { isEncrypted } from '../../secrets/encryption/encryption.js';
import { SecretValue } from '../../secrets/secret-value.js';
import type { BindContext } from '../context.js';

const ownWords = onDemand<typeof import('../../secrets/hide/own-words.js')>(() =>
  require('../../secrets/hide/own-words.js'),
);
const closed = onDemand<typeof import('./closed-value.js')>(() => require('./closed-value.js'));

/** One value to read: a whole field, or an item at `keys` inside it. */
export interface Slot {
  readonly scope: Scope;
  /** The default, which a map merges with and an indexed key patches. */
  readonly base?: unknown;
  readonly keys: readonly string[];
}

/** Gives `undefined` if nothing sets the value, or if it failed. */
export type Reader<T extends FieldType> = (reading: Reading, type: T, slot: Slot) => unknown;

/** The reading of one field: it picks among the sources and records what it picked. */
export class Reading {
  /** Values stay as loaded: nothing is guessed. */
  asLoaded = false;

  constructor(
    readonly context: BindContext,
    readonly root: Scope,
    readonly bound: BoundField,
    /** The instance that owns the field. */
    readonly owner: Instance,
    readonly read: Reader<FieldType>,
  ) {}

  pathAt(keys: readonly string[]): string {
    return [...this.bound.path, ...keys].join('.');
  }

  /** @param message one that quotes no value */
  warn(message: string): void {
    ownWords().warnInOwnWords(this.context, message);
  }

  /** The winner among places that all set one value. */
  pick(candidates: readonly Match[], keys: readonly string[]): Match | undefined {
    if (candidates.length > 1) return this.#pickOfSeveral(candidates, keys);
    if (candidates.length) this.#use(candidates[0], keys);
    return candidates[0];
  }

  #pickOfSeveral(candidates: readonly Match[], keys: readonly string[]): Match {
    const [winner, ...losers] = byPrecedence(candidates, keys.at(-1) ?? this.bound.field.key);
    this.#use(winner, keys);
    for (const loser of losers) this.override(loser, winner, keys);
    return winner;
  }

  override(loser: Match, winner: Match, keys: readonly string[]): void {
    this.markUsed(loser.node);
    this.bound.overridden = append(this.bound.overridden, loser);
    if (loser.rank < 0 || (!winner.node.children && textOf(loser.node) === textOf(winner.node)))
      return;
    if (loser.rank === winner.rank) {
      const both = `${describeMatch(winner)} and ${describeMatch(loser)}`;
      this.warn(`${both} set ${this.pathAt(keys)} to different values; the first is used`);
    } else if (loser.layer.traits.kind === 'environment' && winner.layer.traits.kind === 'file') {
      this.warn(
        `${describeMatch(winner)} overrides the environment variable ${spellingOf(loser)}; ` +
          'put processEnvLoader() last if the environment should win',
      );
    }
  }

  #use(match: Match, keys: readonly string[]): void {
    const { bound } = this;
    this.context.findings.used.add(match.node);
    bound.used = append(bound.used, match);
    if (!bound.source || match.rank > bound.source.rank) bound.source = match;
    if (keys.length) this.#useForItem(match, keys);
  }

  #useForItem(match: Match, keys: readonly string[]): void {
    const { bound } = this;
    if (keys.length === 1) (bound.itemSources ??= new Map()).set(keys[0], match);
    bound.secret ||= this.context.isSensitive([...bound.path, ...keys]);
  }

  /** The node with its value decrypted; `undefined`, and a problem, if it has none to give. */
  open(match: Match, keys: readonly string[]): TreeNode | undefined {
    const { node } = match;
    if (node.unknown || this.context.findings.failed.has(node)) return this.bound.fail();
    const { value } = node;
    const isClosed = node.problem || value instanceof SecretValue || isEncrypted(value);
    return isClosed ? closed().openClosed(this, match, keys) : node;
  }

  /** Notes that a key, with all below it, is accounted for. */
  markUsed(node: TreeNode): void {
    this.context.findings.addTree('used', node);
  }

  /** Notes a key of the wrong shape, which another field or class may yet have a use for. */
  misfit(match: Match, keys: readonly string[], message: string, hint?: string): void {
    (this.bound.misfits ??= []).push({ match, keys, message, hint });
  }
}

export function isBlank({ value, problem }: TreeNode): boolean {
  return typeof value === 'string' && !problem && value.trim() === '';
}

/** A class, and where its fields are looked up. */
export interface Siblings {
  readonly description: ClassDescription;
  readonly scope: Scope;
}
