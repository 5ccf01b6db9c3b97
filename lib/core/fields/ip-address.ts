import { Failure, problem } from '../errors/problem';
import { fieldFactory, type FieldFactory } from './declare';
import { isIPv4 } from './formats/ip';
import { normalizeIPv6 } from './formats/ipv6-spelling';
import { trim } from './formats/text';
import { textType, type TextOptions } from './text';

/** The options of text, and which addresses count. */
export interface IPAddressOptions extends TextOptions {
  /** The version of IP to accept. `'both'` by default. */
  protocol?: 'both' | 'ipv4' | 'ipv6' | 'IPv4' | 'IPv6';
}

const MAPPED_IPV4 = /^::ffff:(?=\d+\.)/;

/**
 * An IP address, in its shortest spelling.
 *
 * @example
 * ```ts
 * class Server {
 *   @IPAddressField({ protocol: 'ipv4' }) address!: string;
 * }
 * ```
 */
export const IPAddressField: FieldFactory<string, IPAddressOptions> = fieldFactory((options) => {
  const protocol = (options.protocol ?? 'both').toLowerCase();
  const invalid = problem(protocol === 'ipv4' ? 'invalid.ipv4' : protocol === 'ipv6' ? 'invalid.ipv6' : 'invalid.ip');
  const malformed = new Failure([invalid]);
  const text = textType('IPAddressField', options, {
    // `parse` lets only a valid IPv6 address keep its colons.
    test: (address) => (address.includes(':') ? protocol !== 'ipv4' : protocol !== 'ipv6' && isIPv4(address)),
    problem: invalid,
    schema: protocol === 'both' ? { anyOf: [{ format: 'ipv4' }, { format: 'ipv6' }] } : { format: protocol },
    optionNames: ['protocol'],
    mistake: !['both', 'ipv4', 'ipv6'].includes(protocol) && "protocol must be 'both', 'ipv4' or 'ipv6'.",
  });

  return {
    ...text,
    parse(input, environment) {
      if (typeof input !== 'string') return malformed;
      if (protocol === 'ipv4' || !input.includes(':')) return text.parse(input, environment);
      const address = normalizeIPv6(options.trimWhitespace === false ? input : trim(input));
      if (address === undefined) return malformed;
      return text.parse(protocol === 'both' ? address.replace(MAPPED_IPV4, '') : address, environment);
    },
  };
});
