import { ListField } from '../core/composites/collections';
import type { Values } from '../core/contracts/store-queries';
import type { Issue } from '../core/errors/issue';
import { problem } from '../core/errors/problem';
import { declareField, fieldOf, type FieldDecorator } from '../core/fields/declare';
import { CharField } from '../core/fields/text';
import type { BoundField } from '../core/plan/shape';
import { getOrCreate, type Class } from '../core/support/objects';
import type { Resource } from './resource';

export type FieldType = BoundField['type'];

/** A query parameter that a view set reads. */
export interface QueryParameter {
  name: string;
  /** Converts the value, or each item. */
  type: FieldType;
  /** Makes it a list. */
  list?: { most: number; split(text: string): string[] };
  isRequired?: boolean;
  /** For Swagger. */
  description: string;
}

const LONGEST_TEXT = 1000;

export function typeOf(decorator: FieldDecorator<never>): FieldType {
  return fieldOf(decorator)!.type;
}

export const TEXT = typeOf(CharField({ maxLength: LONGEST_TEXT }));

export function splitAtCommas(text: string): string[] {
  return text.split(',').map((item) => item.trim());
}

const MOST_REPEATS = 1000;
const documented = new WeakMap<readonly QueryParameter[], Class>();
const validating = new WeakMap<readonly QueryParameter[], Class>();

/** The class that documents these parameters. */
export function classOf(parameters: readonly QueryParameter[]): Class {
  return getOrCreate(documented, parameters, () => classWith(parameters, undefined));
}

/** Its properties are numbered, since a name could be that of a hook. `repeats` makes a list of each single value. */
function classWith(parameters: readonly QueryParameter[], repeats: number | undefined): Class {
  class QueryParameters {}
  parameters.forEach(({ name, type, list, isRequired = false }, index) => {
    const maxLength = list?.most ?? repeats;
    const whole = maxLength === undefined ? type : typeOf(ListField(declareField<never>(type, {}), { maxLength }));
    declareField<never>(whole, { name, required: isRequired })(QueryParameters.prototype, `p${index}`);
  });
  return QueryParameters;
}

/** The usual name of a parameter that a client has spelled as `tags[]`, `price[gte]`, `author.name` or `title__exact`. */
export function parameterSpelledAs(key: string): string {
  if (!/[.[]|__exact$/.test(key)) return key;
  return key
    .replace(/\[\d*\]$/, '')
    .replace(/\[([^[\]]+)\]/g, '__$1')
    .replaceAll('.', '__')
    .replace(/__exact$/, '');
}

interface ReadParameters {
  /** All the values of each parameter, or `undefined` for one that is missing or empty. */
  values: (unknown[] | undefined)[];
  /** The texts that they were read from. */
  texts: string[][];
  /** Each is at its parameter's name. */
  issues: Issue[];
}

/** Reads parameters from the query in every spelling. `unwrap` sees each text before it is converted. */
export async function readParameters<Parameter extends QueryParameter>(
  resource: Resource,
  parameters: readonly Parameter[],
  unwrap: (text: string, parameter: Parameter) => string = (text) => text,
): Promise<ReadParameters> {
  const texts = parameters.map((): string[] => []);
  const misspelt = new Set<string>();
  const indexOf = (name: string): number => parameters.findIndex((parameter) => parameter.name === name);
  for (const [key, text] of resource.query) {
    const index = indexOf(key) >= 0 ? indexOf(key) : indexOf(parameterSpelledAs(key));
    if (index < 0) {
      // Ignoring `price[above]=5` would answer with more rows than were asked for.
      if (key.includes('[') && indexOf(parameterSpelledAs(key.slice(0, key.indexOf('[')))) >= 0) misspelt.add(key);
      continue;
    }
    const parameter = parameters[index];
    for (const item of parameter.list?.split(text) ?? [text])
      if (item.trim() !== '') texts[index].push(unwrap(item, parameter));
  }
  const unknown = [...misspelt].map((key) => resource.issueAt([key], problem('unknown')));
  const given = parameters.flatMap(({ name }, index) =>
    texts[index].length > 0 ? [[name, texts[index]] as const] : [],
  );
  if (given.length === 0 && !parameters.some(({ isRequired }) => isRequired))
    return { values: [], texts, issues: unknown };

  const dto = getOrCreate(validating, parameters, () => classWith(parameters, MOST_REPEATS));
  const { data, issues } = await resource.validator.validate(dto, Object.fromEntries(given), {
    ...resource.call,
    form: true,
  });
  const distinct = new Map(issues.map((issue) => [`${issue.path[0]} ${issue.message}`, issue]));
  return {
    values: parameters.map((_, index) => (data as Values | undefined)?.[`p${index}`] as unknown[] | undefined),
    texts,
    issues: [...[...distinct.values()].map((issue) => ({ ...issue, path: issue.path.slice(0, 1) })), ...unknown],
  };
}
