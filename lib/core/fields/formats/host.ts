import { isIPv6 } from './ip';

/** The ASCII form of an international domain name; `''` for any other text. */
export function punycodeOf(host: string): string {
  if (!/[^\0-\x7f]/.test(host) || !/^[-.\da-z\u0080-\uffff]+$/i.test(host)) return '';
  try {
    return new URL(`http://${host}`).hostname;
  } catch {
    return '';
  }
}

/** Whether a host only looks like the one that it leads to: it has invisible or full-width characters. */
export function isDisguised(host: string): boolean {
  // Some scripts need the two joiners, which the rules for domain names keep where they belong.
  const hasJoiner = /[\u200c\u200d]/.test(host);
  if (hasJoiner && (punycodeOf(host) === '' || /[\0-\x7f][\u200c\u200d]/.test(host))) return true;
  return (
    /\u3002|(?![\u200c\u200d])\p{Default_Ignorable_Code_Point}/u.test(host) ||
    /[^\p{sc=Thai}\p{sc=Lao}]/u.test(compatibilityCharactersIn(host))
  );
}

/** Thai and Lao have everyday letters of this kind. */
function compatibilityCharactersIn(host: string): string {
  return [...host].filter((character) => character.normalize('NFKC') !== character.normalize()).join('');
}

/** What stands between the brackets of `[::1]`; `''` for any other text. */
export function bracketedAddress(host: string): string {
  return /^\[([\d.:a-f]+)\]$/i.exec(host)?.[1] ?? '';
}

export function isBracketedIPv6(host: string): boolean {
  return isIPv6(bracketedAddress(host));
}
