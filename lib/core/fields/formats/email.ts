import { bracketedAddress, isBracketedIPv6, isDisguised, punycodeOf } from './host';
import { isIPv4 } from './ip';
import { hasCodePoints } from './text';

const LONGEST_ADDRESS = 320;
const LONGEST_LABEL = 63;

const ATOM = "[-\\w!#$%&'*+/=?^`{|}~]+";
const DOTTED_NAME = String.raw`${ATOM}(?:\.${ATOM})*`;
const LABEL = String.raw`[\dA-Za-z]+(?:-+[\dA-Za-z]+)*`;
/** The last label has two characters or more. */
const DOMAIN_NAME = String.raw`${LABEL}(?:\.${LABEL})+(?<!\..)`;

const PLAIN_ADDRESS = new RegExp(`^${DOTTED_NAME}@${DOMAIN_NAME}$`);
const UNQUOTED_USER = new RegExp(`^${DOTTED_NAME}$`);
// eslint-disable-next-line no-control-regex -- a quoted name may hold most control characters
const QUOTED_USER = /^"(?:[^\0\t\n\r "\\\u0080-\uffff]|\\[\x01-\t\v\f\x0e-\x7f])*"$/;
const DOMAIN = new RegExp(`^${DOMAIN_NAME}$`);

/** Most addresses. With so few ways to match, it gives up on other text quickly. No label this short is too long. */
export const USUAL_EMAIL = {
  pattern: /^[-\w+]+(?:\.[-\w+]+)?@[\da-z]+(?:-[\da-z]+)?\.[a-z]{2,}(?:\.[a-z]{2,})?$/,
  maxLength: LONGEST_LABEL,
};

export function isEmail(text: string): boolean {
  if (!text.includes('@')) return false;
  if (text.length <= LONGEST_LABEL && PLAIN_ADDRESS.test(text)) return true;
  const at = text.lastIndexOf('@');
  if (at < 1 || hasCodePoints(text, LONGEST_ADDRESS + 1)) return false;
  const user = text.slice(0, at);
  const host = text.slice(at + 1);
  if (!UNQUOTED_USER.test(user) && !QUOTED_USER.test(user)) return false;
  if (host.startsWith('[')) return isIPv4(bracketedAddress(host)) || isBracketedIPv6(host);
  return host === 'localhost' || isDomain(host) || (isDomain(punycodeOf(host)) && !isDisguised(host));
}

function isDomain(host: string): boolean {
  return DOMAIN.test(host) && host.split('.').every((label) => label.length <= LONGEST_LABEL);
}
