import { ListField } from '../core/composites/collections';
import type { Values } from '../core/contracts/store';
import type { Issue } from '../core/errors/issue';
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

const classes = new WeakMap<readonly QueryParameter[], Class>();

/** The class that validates these parameters. Its properties are numbered, since a name could be that of a hook. */
export function classOf(parameters: readonly QueryParameter[]): Class {
  return getOrCreate(classes, parameters, () => {
    class QueryParameters {}
    parameters.forEach(({ name, type, list, isRequired = false }, index) => {
      const whole = list ? typeOf(ListField(declareField<never>(type, {}), { maxLength: list.most })) : type;
      declareField<never>(whole, { name, required: isRequired })(QueryParameters.prototype, `p${index}`);
    });
    return QueryParameters;
  });
}

/** The value of each parameter, or `undefined` for one that is empty. Each issue is at its parameter's name. */
export async function readParameters(
  { validator, call, query }: Resource,
  parameters: readonly QueryParameter[],
): Promise<{ values: unknown[]; issues: Issue[] }> {
  const given = parameters.flatMap(({ name, list }): [string, unknown][] => {
    const texts = query.getAll(name).flatMap((text) => list?.split(text) ?? text);
    const filled = texts.filter((text) => text.trim() !== '');
    return filled.length > 0 ? [[name, list ? filled : filled.at(-1)]] : [];
  });
  if (given.length === 0 && !parameters.some(({ isRequired }) => isRequired)) return { values: [], issues: [] };

  const options = { ...call, form: true };
  const { data, issues } = await validator.validate(classOf(parameters), Object.fromEntries(given), options);
  const distinct = new Map(issues.map((issue) => [`${issue.path[0]} ${issue.message}`, issue]));
  return {
    values: parameters.map((_, index) => (data as Values | undefined)?.[`p${index}`]),
    issues: [...distinct.values()].map((issue) => ({ ...issue, path: issue.path.slice(0, 1) })),
  };
}
