import { IPv6 } from 'ipaddr.js';

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
// ipaddr.js also reads octal and hexadecimal octets, which other programs read differently.
const IPV4 = new RegExp(String.raw`^${OCTET}(?:\.${OCTET}){3}$`);
const IPV6_TEXT = /^([\d.:a-f]{2,45})(?:%[^%/]{1,64})?$/i;

export function isIPv4(text: string): boolean {
  return IPV4.test(text);
}

/** The shortest spelling of an IPv6 address, without its zone, or `undefined` if it is none. */
export function normalizeIPv6(text: string): string | undefined {
  const address = withHexTail(IPV6_TEXT.exec(text)?.[1] ?? '');
  const groups = address.split(':').filter(Boolean);
  const isWellCounted = groups.every((group) => group.length <= 4) && (groups.length < 8 || !address.includes('::'));
  if (!isWellCounted || address.includes('.') || address.includes(':::') || !IPv6.isValid(address)) return undefined;
  const parsed = IPv6.parse(address);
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
