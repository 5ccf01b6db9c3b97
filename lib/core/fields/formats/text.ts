/** Unicode's white space and the four ASCII separators, as DRF trims them. Unlike `trim()`, not U+FEFF. */
// eslint-disable-next-line no-control-regex -- the separators are control characters
export const WHITESPACE = /[\p{White_Space}\x1c-\x1f]/u;

export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isWhitespace(text.charCodeAt(start))) start++;
  while (end > start && isWhitespace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function isWhitespace(code: number): boolean {
  if (code < 127) return (code >= 28 && code <= 32) || (code >= 9 && code <= 13);
  return code <= 0x3000 && WHITESPACE.test(String.fromCharCode(code));
}

const SURROGATE = /[\ud800-\udfff]/;
/** Up to here, counting is quicker than starting a pattern. */
const SHORT_TEXT = 16;

/** Whether a text has at least this many code points. It reads no further than it must. */
export function hasCodePoints(text: string, wanted: number): boolean {
  // A code point takes one or two units.
  return text.length >= 2 * wanted - 1 || countsTo(text, wanted);
}

function countsTo(text: string, wanted: number): boolean {
  if (text.length > SHORT_TEXT && !SURROGATE.test(text)) return text.length >= wanted;
  let index = 0;
  for (let missing = wanted; text.length - index < 2 * missing - 1; missing--) {
    if (text.length - index < missing) return false;
    index += text.codePointAt(index)! > 0xffff ? 2 : 1;
  }
  return true;
}

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;

/** The text without zero-width spaces, byte-order marks, soft hyphens and their like. */
export function visiblePartOf(text: string): string {
  return text.replace(INVISIBLE, '');
}
