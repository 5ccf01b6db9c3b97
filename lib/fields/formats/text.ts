/** Unicode's white space and the four ASCII separators, as DRF trims them. Unlike `trim()`, not U+FEFF. */
// eslint-disable-next-line no-control-regex -- the separators are control characters
export const WHITESPACE = /[\p{White_Space}\x1c-\x1f]/u;

export function trim(text: string): string {
  return isVisibleAscii(text.charCodeAt(0)) && isVisibleAscii(text.charCodeAt(text.length - 1)) ? text : trimEnds(text);
}

function isVisibleAscii(code: number): boolean {
  return code > 32 && code < 127;
}

function trimEnds(text: string): string {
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

export function countCodePoints(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let index = 0; index < text.length; count++) index += text.codePointAt(index)! > 0xffff ? 2 : 1;
  return count;
}
