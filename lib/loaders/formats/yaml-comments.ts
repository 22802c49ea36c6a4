/** The lexer puts this before the text of a scalar, which may look like a comment. */
const SCALAR_MARK = '\x1f';
/** What the lexer adds to the text. */
const MARKS = new Set([SCALAR_MARK, '\x02', '\x18']);
const SPACE = /^[ \t\r\n]+$/;
/** The first comments of a run may belong to the value before them. */
const COMMENTS_KEPT_APART = 2;

/**
 * Gives a long run of comment lines as one comment, since the parser keeps 200 bytes for each.
 *
 * @param onLine is told the offset of each line that starts inside such a comment
 */
export function* joinComments(
  text: string,
  lexemes: Iterable<string>,
  onLine: (offset: number) => void,
): Generator<string> {
  let [offset, comments, previous] = [0, 0, ''];
  let run: { start: number; end: number } | undefined;
  function* flush(start: number, end: number): Generator<string> {
    const comment = text.slice(start, end);
    for (const { index } of comment.matchAll(/\n/g)) onLine(start + index + 1);
    yield comment;
    for (const [space] of text.slice(end, offset).matchAll(/\r?\n|[ \t]+/g)) yield space;
  }

  for (const lexeme of lexemes) {
    const isComment = previous !== SCALAR_MARK && lexeme.startsWith('#');
    const isSpace = previous !== SCALAR_MARK && comments > 0 && SPACE.test(lexeme);
    if (isComment && ++comments > COMMENTS_KEPT_APART) {
      run = { start: run?.start ?? offset, end: offset + lexeme.length };
    } else if (!isComment && !isSpace) {
      if (run) yield* flush(run.start, run.end);
      run = undefined;
      comments = 0;
    }
    if (!run) yield lexeme;
    if (previous === SCALAR_MARK || !MARKS.has(lexeme)) offset += lexeme.length;
    previous = lexeme;
  }
  if (run) yield* flush(run.start, run.end);
}
