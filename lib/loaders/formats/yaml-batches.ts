import type * as Yaml from 'yaml';

type Block = Yaml.CST.BlockMap | Yaml.CST.BlockSequence;

const ITEMS_PER_BATCH = 500;
/** The parser still moves comments between the last two items of a block. */
const ITEMS_IN_HAND = 2;
/** An anchor, alias, tag, directive or merge, whose meaning depends on what stands before it. */
const NEEDS_CONTEXT = /^[&*!%]|^<<$/;

/**
 * The parser holds all tokens of a document until it ends, a kilobyte for each key. This takes the
 * finished items out of long blocks in batches, so that they can become small nodes early.
 */
export class YamlBatches {
  #isOff = false;

  /** @param take gets a copy of the block that holds only the batch */
  constructor(private readonly take: (batch: Block, depth: number) => void) {}

  afterLexeme(lexeme: string, stack: readonly Yaml.CST.Token[]): void {
    this.#isOff ||= NEEDS_CONTEXT.test(lexeme);
    if (this.#isOff || !lexeme.endsWith('\n')) return;
    // The stack starts with the document.
    for (let at = 1; at < stack.length; at++) {
      const block = stack[at];
      if (block.type !== 'block-map' && block.type !== 'block-seq') return;
      if (block.items.length < ITEMS_PER_BATCH + ITEMS_IN_HAND) continue;
      const items = block.items.splice(0, ITEMS_PER_BATCH);
      this.take({ ...block, items } as Block, at - 1);
    }
  }
}
