import type { ScalarType, SizeOptions } from '../contracts/field';
import { failure, type Failure } from '../errors/problem';
import { firstMistake } from '../metadata/mistakes';
import { getOwn, isIterable, isRecord } from '../support/objects';
import { NOT_A_LIST, sizeBounds, sizeSchema } from './bounds';
import { declareField, type DecoratorFor, type FieldOptions } from './declare';
import { isUnusual } from './formats/diagnosis';

/** A value that can be offered. Input may also be its text, as `'1'` is for `1`. */
export type Choice = string | number | boolean;

/** A value, a `[value, label]` pair, or a heading with a group of these. */
export type ChoiceEntry = Choice | readonly [Choice, string] | readonly [string, readonly ChoiceEntry[]];

/** A list of entries, or an enum. */
export type Choices = readonly ChoiceEntry[] | Readonly<Record<string, Choice>>;

/** The values that these choices offer. */
export type ChoiceOf<Given> = Given extends readonly (infer Item)[]
  ? Item extends readonly [infer Value, infer Label]
    ? Label extends readonly unknown[]
      ? ChoiceEntry extends Label[number]
        ? Choice
        : ChoiceOf<Label>
      : Value
    : Item
  : Given[keyof Given & string];

/** How a choice is read and written. */
export interface ChoiceOptions<Blank extends boolean = boolean> {
  /** Also accepts `''`. `false` by default. */
  allowBlank?: Blank;
  /** Writes the label instead of the value. `false` by default. */
  display?: boolean;
}

/** The type that a choice field gives: one of the choices, or `''` under `allowBlank`. */
export type ChosenValue<Given, Blank> = NoInfer<ChoiceOf<Given> | (true extends Blank ? '' : never)>;

/** A group offers its members, and not its heading. */
function pairsIn(entry: unknown): [value: unknown, label: string][] {
  const [value, label] = Array.isArray(entry) ? (entry as unknown[]) : [entry, entry];
  return Array.isArray(label) ? label.flatMap(pairsIn) : [[value, String(label)]];
}

function labelsOf(choices: Choices): Map<unknown, string> {
  if (Array.isArray(choices)) return new Map(choices.flatMap(pairsIn));
  if (!isRecord(choices)) return new Map();
  // A numeric enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown): boolean => {
    const forward = typeof value === 'string' ? getOwn<unknown>(choices, value) : undefined;
    return typeof forward === 'number' && String(forward) === key;
  };
  const members = Object.entries(choices).filter(([key, value]) => !isReverse(key, value));
  return new Map(members.map(([label, value]) => [value, label]));
}

const FEW_CHOICES = 8;

function choiceType(name: string, choices: Choices, { allowBlank, display }: ChoiceOptions): ScalarType {
  const labels = labelsOf(choices);
  const values = Object.freeze([...labels.keys()]);
  const invalid = failure('invalid_choice', { choices: values });
  const kinds = [...new Set(values.map((value) => (Number.isInteger(value) ? 'integer' : typeof value)))];

  // Forms send every value as text, and a client may send the choice '1' as a number.
  const spellings = new Map<unknown, unknown>(allowBlank ? [['', '']] : []);
  for (const value of values) {
    spellings.set(String(value), value);
    if (typeof value === 'boolean') spellings.set(value ? 'True' : 'False', value);
    if (typeof value === 'string' && String(Number(value)) === value) spellings.set(Number(value), value);
  }
  for (const value of values) spellings.set(value, value);

  let inLowerCase: Set<string> | undefined;
  function parseUnlisted(input: unknown): unknown {
    if (typeof input !== 'string') return invalid;
    // The same accent may be typed as a character of its own.
    const composed = isUnusual(input) ? input.normalize() : input;
    if (spellings.has(composed)) return spellings.get(composed);
    inLowerCase ??= new Set(values.map((value) => String(value).toLowerCase()));
    return inLowerCase.has(composed.toLowerCase()) ? invalid.withHint('hint.case') : invalid;
  }

  return {
    kind: 'scalar',
    name,
    optionNames: ['allowBlank', 'display'],
    argument: JSON.stringify(values.map((value) => (typeof value === 'bigint' ? String(value) : value))),
    mistake: firstMistake(
      (values.length === 0 || kinds.some((kind) => !['string', 'integer', 'number', 'boolean'].includes(kind))) &&
        `${name} needs its choices first: a list of values or of [value, label] pairs, or an enum.`,
    ),
    blank: allowBlank ? 'allowed' : undefined,
    // Comparing with a few values is quicker than hashing the input.
    usual: values.length <= FEW_CHOICES ? { type: 'choice', values } : undefined,
    parse: (input) => spellings.get(input) ?? parseUnlisted(input),
    isExact: (input) =>
      spellings.has(input) ? spellings.get(input) === input : values.some((value) => typeof value === typeof input),
    serialize(value) {
      // A stored value may be older than the list of choices.
      const choice = spellings.get(value) ?? (typeof value === 'object' || typeof value === 'bigint' ? invalid : value);
      return display ? (labels.get(choice) ?? choice) : choice;
    },
    jsonSchema(io) {
      const showsLabels = display && io === 'output';
      const listed = [...new Set([...(showsLabels ? labels.values() : values), ...(allowBlank ? [''] : [])])];
      const types = new Set(listed.map((value) => typeof value));
      const [type] = listed.every(Number.isInteger) ? ['integer'] : types;
      return { ...(types.size === 1 && { type }), enum: listed };
    },
  };
}

/**
 * One of a fixed set of values: an enum, or a list of values, `[value, label]` pairs and `[heading, choices]` groups.
 *
 * @example
 * ```ts
 * class Post {
 *   @ChoiceField(['draft', 'live'], { default: 'draft' }) status!: 'draft' | 'live';
 * }
 * ```
 */
export function ChoiceField<
  const Given extends Choices,
  Blank extends boolean = false,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends ChosenValue<Given, Blank> | null = never,
>(
  choices: Given,
  options: ChoiceOptions<Blank> & FieldOptions<ChosenValue<Given, Blank>, Null, Required, Default> = {},
): DecoratorFor<ChosenValue<Given, Blank>, Null, Required, Default> {
  return declareField(choiceType('ChoiceField', choices, options), options);
}

/**
 * A list of choices, without repeats, in the order of the input.
 *
 * @example
 * ```ts
 * class Alert {
 *   @MultipleChoiceField(['mail', 'sms'], { allowEmpty: false }) channels!: ('mail' | 'sms')[];
 * }
 * ```
 */
export function MultipleChoiceField<
  const Given extends Choices,
  Blank extends boolean = false,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends ChosenValue<Given, Blank>[] | null = never,
>(
  choices: Given,
  options: ChoiceOptions<Blank> &
    Pick<SizeOptions, 'allowEmpty'> &
    FieldOptions<ChosenValue<Given, Blank>[], Null, Required, Default> = {},
): DecoratorFor<ChosenValue<Given, Blank>[], Null, Required, Default> {
  const item = choiceType('MultipleChoiceField', choices, options);
  const bounds = sizeBounds(options);
  const convertAll = (items: Iterable<unknown>, convert: (value: unknown) => unknown): unknown[] | Failure => {
    const chosen = new Set<unknown>();
    for (const value of items) {
      const choice = convert(value);
      if (typeof choice === 'object') return choice as Failure;
      chosen.add(choice);
    }
    return [...chosen];
  };

  return declareField(
    {
      ...item,
      optionNames: [...item.optionNames, 'allowEmpty'],
      blank: undefined,
      usual: undefined,
      isList: true,
      isExact: (input) => !Array.isArray(input) || input.every(item.isExact!),
      omittedInForm: () => [],
      parse: (input, environment) =>
        Array.isArray(input)
          ? (bounds.before(input.length) ?? convertAll(input, (value) => item.parse(value, environment)))
          : NOT_A_LIST,
      serialize: (value, environment) =>
        isIterable(value) ? convertAll(value, (choice) => item.serialize(choice, environment)) : NOT_A_LIST,
      jsonSchema: (io) => ({ type: 'array', items: item.jsonSchema(io), ...sizeSchema(bounds, 'Items') }),
    },
    options,
  );
}
