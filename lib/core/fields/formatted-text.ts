import { problem } from '../errors/problem';
import { isListOfText } from '../support/values';
import { fieldFactory, type DecoratorFor, type FieldFactory, type FieldOptions } from './declare';
import { isEmail, USUAL_EMAIL } from './formats/email';
import { isUrl } from './formats/url';
import { textType, type TextOptions } from './text';

/** The options of text, and which letters count. */
export interface SlugOptions extends TextOptions {
  /** Accepts the letters and digits of every script. `false` by default. */
  allowUnicode?: boolean;
}

/** The options of text, and which addresses count. */
export interface URLOptions extends TextOptions {
  /** What may stand before the colon: `http`, `https`, `ftp` and `ftps` by default. */
  schemes?: readonly string[];
  /**
   * `false` takes the addresses of an inner network: a host of one label, a password without a user, and Redis. `true`
   * by default.
   */
  requireTld?: boolean;
}

const ASCII_SLUG = /^[-\w]+$/;
// Looks for a bad character: matching a long text with a repeated Unicode class overflows the regex stack.
const NOT_IN_UNICODE_SLUG = /[^-\p{L}\p{M}\p{N}_]|\p{Default_Ignorable_Code_Point}|^\p{M}/u;
const WEB_SCHEMES = ['http', 'https', 'ftp', 'ftps'];

/**
 * An email address. Its case is kept, unless `case` says otherwise.
 *
 * @example
 * ```ts
 * class Signup {
 *   @EmailField({ case: 'lower' }) email!: string;
 * }
 * ```
 */
export const EmailField: FieldFactory<string, TextOptions> = fieldFactory((options) =>
  textType('EmailField', options, {
    test: isEmail,
    problem: problem('invalid.email'),
    schema: { format: 'email' },
    usual: USUAL_EMAIL,
    composes: true,
  }),
);

/**
 * Letters, digits, hyphens and underscores, as in the last part of a URL.
 *
 * @example
 * ```ts
 * class Article {
 *   @SlugField({ maxLength: 50 }) slug!: string;
 * }
 * ```
 */
export const SlugField: FieldFactory<string, SlugOptions> = fieldFactory((options) =>
  textType('SlugField', options, {
    test: options.allowUnicode ? (text) => !NOT_IN_UNICODE_SLUG.test(text) : (text) => ASCII_SLUG.test(text),
    problem: problem(options.allowUnicode ? 'invalid.unicode_slug' : 'invalid.slug'),
    schema: options.allowUnicode ? {} : { pattern: ASCII_SLUG.source },
    usual: { pattern: ASCII_SLUG },
    composes: options.allowUnicode,
    optionNames: ['allowUnicode'],
  }),
);

/**
 * An absolute URL with a host.
 *
 * @example
 * ```ts
 * class Webhook {
 *   @URLField({ schemes: ['https'] }) target!: string;
 * }
 * ```
 */
export const URLField: FieldFactory<string, URLOptions> = fieldFactory((options) => {
  const { requireTld = true } = options;
  const given = options.schemes ?? (requireTld ? WEB_SCHEMES : [...WEB_SCHEMES, 'redis', 'rediss']);
  const schemes = Object.freeze(isListOfText(given) ? given.map((name) => name.toLowerCase()) : []);
  return textType('URLField', options, {
    test: (text) => isUrl(text, schemes, requireTld),
    problem: problem('invalid.url', { schemes }),
    schema: { format: 'uri' },
    optionNames: ['schemes', 'requireTld'],
    mistake:
      (schemes.length === 0 || schemes.some((name) => name.includes(':'))) &&
      "schemes must list names without a colon, such as ['https'].",
  });
});

/**
 * Text in which `pattern` finds a match. Anchor the pattern to test the whole text.
 *
 * @example
 * ```ts
 * class Address {
 *   @RegexField(/^\d{5}$/, { errorMessages: { invalid: 'Enter five digits.' } }) zip!: string;
 * }
 * ```
 */
export function RegexField<
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends string | null = never,
>(
  pattern: RegExp | string,
  options: TextOptions & FieldOptions<string, Null, Required, Default> = {},
): DecoratorFor<string, Null, Required, Default> {
  const ownCopy = copyOf(pattern);
  const factory = fieldFactory<string, TextOptions>((all) =>
    textType('RegexField', all, {
      test(text) {
        // A `g` or `y` pattern would go on from its last match.
        ownCopy!.lastIndex = 0;
        return ownCopy!.test(text);
      },
      problem: problem('invalid.pattern', { pattern: ownCopy?.source }),
      schema: ownCopy && suitsJsonSchema(ownCopy) ? { pattern: ownCopy.source } : {},
      argument: String(ownCopy),
      mistake: !ownCopy && 'RegexField needs a valid pattern first, as in RegexField(/^[A-Z]+$/).',
    }),
  );
  return factory(options);
}

function copyOf(pattern: RegExp | string, flags?: string): RegExp | undefined {
  try {
    return typeof pattern === 'string' || typeof pattern.source === 'string' ? new RegExp(pattern, flags) : undefined;
  } catch {
    return undefined;
  }
}

/** A schema's pattern has no flags, and is read in Unicode mode. */
function suitsJsonSchema(pattern: RegExp): boolean {
  return !/[imsv]/.test(pattern.flags) && copyOf(pattern, 'u') !== undefined;
}
