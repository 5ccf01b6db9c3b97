const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
// Other readers also take octal and hexadecimal octets, and differ on what they mean.
const IPV4 = new RegExp(String.raw`^${OCTET}(?:\.${OCTET}){3}$`);

export function isIPv4(text: string): boolean {
  return IPV4.test(text);
}

/** Whether a text is an IPv6 address without a zone. The platform's URL parser knows, at no cost to a bundle. */
export function isIPv6(text: string): boolean {
  try {
    return /^[\d.:a-f]{2,45}$/i.test(text) && new URL(`http://[${text}]`).hostname !== '';
  } catch {
    return false;
  }
}
