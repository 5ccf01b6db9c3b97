import ipaddr from 'ipaddr.js';
import { isIPv4, isIPv6 } from './ip';

const ZONE = /%[^%/]{1,64}$/;

/** The shortest spelling of an IPv6 address, without its zone, or `undefined` if it is none. */
export function normalizeIPv6(text: string): string | undefined {
  const address = text.replace(ZONE, '');
  if (!isIPv6(address)) return undefined;
  const parsed = ipaddr.IPv6.parse(withHexTail(address));
  return parsed.isIPv4MappedAddress() ? `::ffff:${parsed.toIPv4Address().toString()}` : parsed.toRFC5952String();
}

/** ipaddr.js would take `::1.2.3.4` for `::ffff:1.2.3.4`. */
function withHexTail(address: string): string {
  const tailStart = address.lastIndexOf(':') + 1;
  const tail = address.slice(tailStart);
  if (!isIPv4(tail)) return address;
  const [a, b, c, d] = tail.split('.').map(Number);
  return `${address.slice(0, tailStart)}${(a * 256 + b).toString(16)}:${(c * 256 + d).toString(16)}`;
}
