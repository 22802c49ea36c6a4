import type * as Yaml from 'yaml';

type Block = Yaml.CST.BlockMap | Yaml.CST.BlockSequence;

const ITEMS_PER_BATCH = 500;
const BYTES_TO_CLOSE = 320;
/** The parser still moves comments between the last two items of a block. */
const ITEMS_IN_HAND = 2;
/** An anchor, alias, tag, directive or merge, whose meaning depends on what stands before it. */
const NEEDS_CONTEXT = /^[&*!%]|^<<$/;

/**
 * The parser holds all tokens of a document until it ends, a kilobyte for each key. This takes the
 * finished items out of long blocks in batches, so that they can become small nodes early.
 */
export class YamlBatches {
  /** What closing the open bracket will take: the parser then rebuilds each of its items. */
  bytesToCome = 0;
  #isOff = false;

  /** @param take gets a copy of the block that holds only the batch */
  constructor(private readonly take: (batch: Block, depth: number) => void) {}

  afterLexeme(lexeme: string, stack: readonly Yaml.CST.Token[]): void {
    this.#isOff ||= NEEDS_CONTEXT.test(lexeme);
    if (lexeme !== ',' && !lexeme.endsWith('\n')) return;
    this.bytesToCome = 0;
    // The stack starts with the document.
    for (let at = 1; at < stack.length; at++) {
      const token = stack[at];
      if (!('items' in token) || token.items.length < ITEMS_PER_BATCH + ITEMS_IN_HAND) continue;
      if (token.type === 'flow-collection') this.bytesToCome = token.items.length * BYTES_TO_CLOSE;
      else if (!this.#isOff)
        this.take({ ...token, items: token.items.splice(0, ITEMS_PER_BATCH) } as Block, at - 1);
    }
  }
}
