import { isBracketedIPv6, punycodeOf } from './host';
import { isIPv4 } from './ip';
import { WHITESPACE } from './text';

const LONGEST_URL = 2048;
const LONGEST_HOST = 253;

const SCHEME_AND_AUTHORITY = /^([-+.\da-z]+):\/\/([^#/?]*)/i;
const USER = /^[^:@[\]]+(?::[^:@[\]]*)?$/;
const PORT = /:\d{1,5}$/;
const LABEL = /^(?!-)[-\da-z\u00a1-\ud7ff\ue000-\uffff]{1,63}(?<!-)$/i;
const TOP_LABEL = /^(?:[-a-z\u00a1-\uffff]{2,}|xn--[\da-z]+)$/i;

export function isUrl(text: string, schemes: readonly string[]): boolean {
  if (text.length > LONGEST_URL || WHITESPACE.test(text)) return false;
  const [, scheme = '', authority = ''] = SCHEME_AND_AUTHORITY.exec(text) ?? [];
  if (!schemes.includes(scheme.toLowerCase()) || hidesDelimiter(authority)) return false;

  const at = authority.lastIndexOf('@');
  if (at >= 0 && !USER.test(authority.slice(0, at))) return false;
  const host = authority.slice(at + 1).replace(PORT, '');
  return isDomain(host) || isIPv4(host) || isBracketedIPv6(host) || isDomain(punycodeOf(host));
}

/** Some characters become `/` or `@` once normalized, and would then lead to another host. */
function hidesDelimiter(authority: string): boolean {
  return /[#/:?@]/.test(authority.replace(/[\0-\x7f]+/g, '').normalize('NFKC'));
}

function isDomain(host: string): boolean {
  if (host.length > LONGEST_HOST) return false;
  if (host.toLowerCase() === 'localhost') return true;
  const labels = (host.endsWith('.') ? host.slice(0, -1) : host).split('.');
  return labels.length > 1 && labels.every((label) => LABEL.test(label)) && TOP_LABEL.test(labels[labels.length - 1]);
}
