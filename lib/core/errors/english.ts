/** A text, or one for each plural category of its language. `{name}` is filled from the issue's `params`. */
export type Message =
  string | { zero?: string; one?: string; two?: string; few?: string; many?: string; other: string };

/** Texts by code. A key such as `'invalid.email'` words one use of the code before the dot. */
export type Messages = Readonly<Record<string, Message | undefined>>;

/** The texts that every locale has. */
export const requiredTexts = {
  required: 'Provide a value for this field.',
  null: 'Provide a value other than null.',
  blank: 'Enter some text.',
  unknown: 'Remove this field: it is not expected here.',
  immutable: 'Leave this field as it is: it cannot be changed.',

  invalid: 'Provide a valid value.',
  'invalid.object': 'Provide an object with named fields.',
  'invalid.text': 'Provide text.',
  'invalid.email': 'Enter an email address, such as name@example.com.',
  'invalid.slug': 'Use only the letters A to Z, digits, hyphens and underscores.',
  'invalid.unicode_slug': 'Use only letters, digits, hyphens and underscores.',
  'invalid.url': 'Enter a full URL that starts with one of: {schemes}.',
  'invalid.pattern': 'Enter text in the expected format.',
  'invalid.uuid': 'Enter a UUID of 32 hexadecimal digits.',
  'invalid.ip': 'Enter an IPv4 or IPv6 address.',
  'invalid.ipv4': 'Enter an IPv4 address, such as 192.0.2.1.',
  'invalid.ipv6': 'Enter an IPv6 address, such as 2001:db8::1.',
  'invalid.integer': 'Enter a whole number.',
  'invalid.unsafe_integer': 'Enter a whole number between -9007199254740991 and 9007199254740991.',
  'invalid.big_integer': 'Enter a whole number, as text if it is large.',
  'invalid.number': 'Enter a number, such as 12.5.',
  'invalid.boolean': 'Enter true or false.',
  'invalid.date': 'Enter a real date, written as {format}.',
  'invalid.time': 'Enter a real time, written as {format}.',
  'invalid.datetime': 'Enter a real date and time, written as {format}.',
  'invalid.duration': 'Enter a duration, written as {format}.',
  'invalid.json': 'Provide valid JSON.',
  'invalid.file': 'Upload a file, using multipart/form-data.',

  min_length: { one: 'Use at least {min_length} character.', other: 'Use at least {min_length} characters.' },
  max_length: { one: 'Use at most {max_length} character.', other: 'Use at most {max_length} characters.' },
  null_characters_not_allowed: 'Remove the NUL character (U+0000).',
  surrogate_characters_not_allowed: 'Remove the incomplete Unicode character.',

  min_value: 'Enter {min_value} or more.',
  max_value: 'Enter {max_value} or less.',
  max_string_length: 'Enter a shorter number.',
  max_digits: { one: 'Use at most {max_digits} digit in all.', other: 'Use at most {max_digits} digits in all.' },
  max_decimal_places: {
    one: 'Use at most {max_decimal_places} decimal place.',
    other: 'Use at most {max_decimal_places} decimal places.',
  },
  max_whole_digits: {
    one: 'Use at most {max_whole_digits} digit before the decimal point.',
    other: 'Use at most {max_whole_digits} digits before the decimal point.',
  },

  datetime: 'Enter a date without a time.',
  make_aware: 'Add a UTC offset: the clocks in {timezone} skip or repeat this time.',
  overflow: 'Enter a value within the supported range.',

  invalid_choice: 'Choose one of: {choices}.',
  not_a_list: 'Provide a list.',
  not_a_dict: 'Provide an object of keys and values.',
  empty: 'Provide at least one item.',
  'min_length.list': { one: 'Provide at least {min_length} item.', other: 'Provide at least {min_length} items.' },
  'max_length.list': { one: 'Provide at most {max_length} item.', other: 'Provide at most {max_length} items.' },

  'empty.file': 'Upload a file that is not empty.',
  no_name: 'Upload a file that has a name.',
  max_size: { one: 'Upload a file of at most {max_size} byte.', other: 'Upload a file of at most {max_size} bytes.' },
  invalid_mime_type: 'Upload a file of one of these types: {mime_types}.',
  invalid_image: 'Upload an image, such as a PNG or JPEG file.',

  unique: 'This value is taken. Choose another.',
  'unique.together': 'This combination of {field_names} is taken. Change one of them.',
  'unique.repeat': 'An earlier item has the same value. Change or remove one of them.',
  does_not_exist: 'Nothing has this key. Refer to something that exists.',
  incorrect_type: 'Provide a key of the right type.',
  no_match: 'Provide a link to a resource of this API.',
  incorrect_match: 'Provide a link to the right kind of resource.',

  max_depth: 'Nest the input less deeply: the limit (limits.maxDepth) is {max_depth}.',
  max_items: 'Send fewer items: the limit (limits.maxItems) is {max_items}.',
  max_errors: 'Fix these errors and try again: checking stopped at the limit (limits.maxErrors) of {max_errors}.',
} satisfies Messages;

/**
 * The texts that a locale may lack, so that adding one breaks nobody's own. A hint names the cause of a refusal, and
 * follows its message.
 */
export const optionalTexts = {
  'invalid.constraint': 'Change these values: the database does not allow this combination.',
  out_of_scope: 'Choose other values: this change would put the object out of your reach.',
  'invalid.type': 'Provide a value of the JSON type {type}.',
  'invalid.uuid_version': 'Enter a UUID of version {version}.',
  'invalid.encoding': 'Save the file as UTF-8: some characters in this row could not be read.',
  'invalid.columns': 'Keep one column for {field_name}: several headers name it.',
  'invalid.headers': 'Start the sheet with a row of headers, such as {field_names}: none of its headers names a field.',
  'invalid.mismatch': 'Choose a value that belongs to the other values: this one does not.',
  'invalid.base64': 'Provide bytes as base64 text.',
  'max_length.bytes': { one: 'Use at most {max_length} byte.', other: 'Use at most {max_length} bytes.' },
  stale: 'Reload this object and try again: it has changed since you read it.',

  'hint.space': 'Remove the spaces or line breaks around it.',
  'hint.invisible': 'Remove the invisible character, such as a zero-width space or a byte-order mark.',
  'hint.ascii': 'Replace full-width and other special characters with ASCII ones, such as the digits 0 to 9.',
  'hint.case': 'Mind upper and lower case.',
  'hint.plus': 'If the space stands for a plus sign, write that as %2B in a URL.',
  'hint.separator': 'Leave out thousands separators, such as commas, points or spaces.',
  'hint.decimal_point': 'Use a point, not a comma, before the decimals, and no thousands separators.',
  'hint.lost_digits': 'Send a number this long as text, in quotes, so that it stays exact.',
  'hint.offset': 'Add a UTC offset, such as Z or +02:00.',
  'hint.months': 'Use weeks, days or smaller units: months and years have no fixed length.',
} satisfies Messages;

/** The built-in texts, with every key that a locale can have. */
export const english = { ...requiredTexts, ...optionalTexts };

/** The key of a text that every locale has. */
export type MessageKey = keyof typeof requiredTexts;

/** The key of a text that a locale may leave out. */
export type OptionalMessageKey = keyof typeof optionalTexts;

export type HintKey = Extract<OptionalMessageKey, `hint.${string}`>;

/** A text for every built-in error. */
export type Locale = Readonly<Record<MessageKey, Message> & Partial<Record<OptionalMessageKey, Message>>>;
