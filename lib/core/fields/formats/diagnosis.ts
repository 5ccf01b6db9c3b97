import type { HintKey } from '../../errors/english';
import { trim, visiblePartOf } from './text';

/** Nobody types more than this into a field that has a format. */
const LONGEST_TEXT = 2048;

const VISIBLE_ASCII = /^[!-~]*$/;

/** Whether a text has anything but visible ASCII. Most bad input has not, and needs no search for a cause. */
export function isUnusual(text: string): boolean {
  return text.length <= LONGEST_TEXT && !VISIBLE_ASCII.test(text);
}

function toAscii(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\p{Dash_Punctuation}\u2212]/gu, '-')
    .replace(/(?!\d)\p{Nd}/gu, '1')
    .replaceAll('\u3002', '.');
}

/** Each mends one thing that typing or pasting does to a value. */
const REPAIRS: [HintKey, (text: string) => string][] = [
  ['hint.space', trim],
  ['hint.invisible', (text) => trim(visiblePartOf(text))],
  ['hint.ascii', toAscii],
];

/** Why a text was refused, if it is a good value that only looks wrong. `inUrl`: a plus may have become a space. */
export function causeOfRefusal(text: string, accepts: (text: string) => boolean, inUrl = false): HintKey | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  let mended = text;
  for (const [hint, repair] of REPAIRS) {
    const before = mended;
    mended = repair(before);
    if (mended !== before && accepts(mended)) return hint;
  }
  return inUrl && mended.includes(' ') && accepts(mended.replaceAll(' ', '+')) ? 'hint.plus' : undefined;
}
