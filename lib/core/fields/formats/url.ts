import { isBracketedIPv6, isDisguised, punycodeOf } from './host';
import { isIPv4 } from './ip';
import { WHITESPACE } from './text';

const LONGEST_URL = 2048;
const LONGEST_HOST = 253;

const SCHEME_AND_AUTHORITY = /^([-+.\da-z]+):\/\/([^#/?]*)/i;
const USER = /^[^:@[\]]+(?::[^:@[\]]*)?$/;
const PASSWORD_ALONE = /^:[^:@[\]]+$/;
/** What pasting brings along. Joiners and variation selectors may belong in a path. */
const STRAY = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]/;
/** A name such as a container's, which may have underscores. */
const INNER_LABEL = /^(?!-)[-\w]{1,63}(?<!-)$/;
const PORT = /:\d{1,5}$/;
const LABEL = /^(?!-)[-\da-z\u00a1-\ud7ff\ue000-\uffff]{1,63}(?<!-)$/i;
const TOP_LABEL = /^(?:[-a-z\u00a1-\uffff]{2,}|xn--[\da-z]+)$/i;

export function isUrl(text: string, schemes: readonly string[], requireTld: boolean): boolean {
  if (text.length > LONGEST_URL || WHITESPACE.test(text) || STRAY.test(text)) return false;
  const [, scheme = '', authority = ''] = SCHEME_AND_AUTHORITY.exec(text) ?? [];
  if (!schemes.includes(scheme.toLowerCase()) || hidesDelimiter(authority)) return false;

  const at = authority.lastIndexOf('@');
  const user = at < 0 ? undefined : authority.slice(0, at);
  if (user !== undefined && !USER.test(user) && (requireTld || !PASSWORD_ALONE.test(user))) return false;
  const host = authority.slice(at + 1).replace(PORT, '');
  if (/[^\0-\x7f]/.test(host) && isDisguised(host)) return false;
  if (isDomain(host) || isIPv4(host) || isBracketedIPv6(host) || isDomain(punycodeOf(host))) return true;
  return !requireTld && isInnerName(host);
}

/** A name that ends in a number would be read as an IPv4 address. */
function isInnerName(host: string): boolean {
  const labels = host.split('.');
  const endsInNumber = /^(?:\d+|0x[\da-f]*)$/i.test(labels[labels.length - 1]);
  return host.length <= LONGEST_HOST && !endsInNumber && labels.every((label) => INNER_LABEL.test(label));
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
