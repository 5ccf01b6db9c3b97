import { normalizeIPv6 } from './ip';

/** The ASCII form of an international domain name; `''` for any other text. */
export function punycodeOf(host: string): string {
  if (!/[^\0-\x7f]/.test(host) || !/^[-.\da-z\u0080-\uffff]+$/i.test(host)) return '';
  try {
    return new URL(`http://${host}`).hostname;
  } catch {
    return '';
  }
}

/** What stands between the brackets of `[::1]`; `''` for any other text. */
export function bracketedAddress(host: string): string {
  return /^\[([\d.:a-f]+)\]$/i.exec(host)?.[1] ?? '';
}

export function isBracketedIPv6(host: string): boolean {
  return normalizeIPv6(bracketedAddress(host)) !== undefined;
}
