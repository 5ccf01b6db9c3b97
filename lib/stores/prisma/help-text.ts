// Other generators take their orders from `///` comments, such as `@zod.min(3)`, `@DtoReadOnly` or `[Settings]`.

/** The name of a type for a Json field, as prisma-json-types-generator takes it. */
const JSON_TYPE = /^(?:!\[.*\]|\[[\w$.]+\])$/;
/** Tags whose text is meant for readers. */
const PROSE_TAG = /^@(?:description|summary) +/;
/** Within a line, an annotation is told from a handle such as `@ann` by its brackets, or by a known name. */
const ANNOTATION = /(?:^|(?<=\s))@(?:@?[\w.]+\(|(?:zod|Dto[A-Z]|prismabox|encrypt(?:ed|ion)\b))/;

/** What a field's comment says to a reader, or `undefined` if that is nothing. */
export function helpTextOf(comment: string | undefined): string | undefined {
  const kept: string[] = [];
  let openBrackets = 0;
  for (const whole of comment?.split('\n') ?? []) {
    const line = whole.trim().replace(PROSE_TAG, '');
    const isAnnotation = openBrackets > 0 || JSON_TYPE.test(line) || /^@(?!deprecated\b)[@\w]/.test(line);
    const start = isAnnotation ? 0 : line.search(ANNOTATION);
    if (start < 0) {
      kept.push(whole.trimEnd().replace(PROSE_TAG, ''));
      continue;
    }
    if (start > 0) kept.push(line.slice(0, start).trimEnd());
    openBrackets = Math.max(0, openBrackets + bracketBalance(line.slice(start)));
  }
  return kept.join('\n').trim() || undefined;
}

/** How many more brackets a text opens than it closes, outside quotes and escapes. */
function bracketBalance(text: string): number {
  let [balance, quote] = [0, ''];
  for (let index = 0; index < text.length; index++) {
    const letter = text[index];
    if (letter === '\\') index++;
    else if (quote) quote = letter === quote ? '' : quote;
    else if ('"\'`'.includes(letter) && text.includes(letter, index + 1)) quote = letter;
    else balance += Number('([{'.includes(letter)) - Number(')]}'.includes(letter));
  }
  return balance;
}
