// One parameter of `filterFields`: a look-up on a path.
import type { Predicate } from '../../core/contracts/condition';
import type { ScalarType } from '../../core/contracts/field';
import { BooleanField } from '../../core/fields/boolean';
import { DateField, type DateTimeOptions } from '../../core/fields/dates';
import { suggest } from '../../core/support/names';
import { isCount, type CountType } from '../../data/loading/late-fields';
import { familyOf } from '../../data/model/column-types';
import { itemOf, type Attributes } from '../attributes';
import { splitAtCommas, TEXT, typeOf, type FieldType, type QueryParameter } from '../query';
import type { Filter } from './filter';
import { valueTypeOf } from './filter-values';
import { InstantTests, spanOfDay } from './instants';
import {
  allOf,
  anyOf,
  compare,
  isAmong,
  isMissing,
  LOOKUPS,
  not,
  related,
  through,
  type Lookup,
  type Suffix,
} from './lookups';
import { badPath, shownValueAt, showsSlug, type ShownValue } from './shown-value';
import { slugsOrKeys } from './slug-filter';
import type { Visibility } from './visibility';

const MOST_VALUES = 1000;
const LIST = { most: MOST_VALUES, split: splitAtCommas };
/** A comma may part two slugs, or be in one. */
const SLUG_LIST = { ...LIST, split: (text: string): string[] => [...new Set([text, ...splitAtCommas(text)])] };
const FIXED_TYPES: Partial<Record<Lookup['takes'], FieldType>> = {
  flag: typeOf(BooleanField()),
  text: TEXT,
  day: typeOf(DateField()),
};

type TypedValue = ShownValue & { type: FieldType };

/** The parameter alone. `type` is that of the value, or of an item for `has`. */
export function filterParameter(attributes: Attributes, path: string, suffix: Suffix, type: FieldType): QueryParameter {
  const { name } = attributes.named(path);
  const { takes, meaning } = LOOKUPS[suffix];
  return {
    name: suffix === 'exact' ? name : `${name}__${suffix}`,
    type: FIXED_TYPES[takes] ?? type,
    list: takes === 'list' ? LIST : undefined,
    description: `Only rows whose ${name.replaceAll('__', '.')} ${meaning}.`,
  };
}

export function fieldFilter(attributes: Attributes, path: string, suffix: Suffix): Filter {
  if (attributes.named(path).late) return flagFilter(attributes, path, suffix);
  const value = filterableValueAt(attributes, 'filterFields', path, LOOKUPS[suffix].takes);
  const { named, target, relation } = value;
  const parameter = filterParameter(attributes, path, suffix, value.type);
  const isPlain = suffix === 'exact' && target.steps.length === 0;
  if (attributes.isSecret(named.source)) return { ...parameter, isPlain, secrets: [path] };

  const type = named.field && itemOf(named.field).type;
  const hasMany = suffix === 'exact' && relation?.steps.at(-1)!.relation.kind.endsWith('many');
  return {
    ...parameter,
    ...(hasMany && { list: showsSlug(value) ? SLUG_LIST : LIST }),
    isPlain,
    secrets: [],
    viewName: type?.kind === 'related' && LOOKUPS[suffix].takes !== 'flag' ? type.viewName : undefined,
    predicateFor: async (values, texts, visibility) =>
      visibility.confine(await testFor(value, suffix, values, texts, visibility), named),
  };
}

/** Of several values, one must be equal, as in `?status=open&status=held`. Every other test must hold for each. */
async function testFor(
  shown: TypedValue,
  suffix: Suffix,
  values: unknown[],
  texts: string[],
  visibility: Visibility,
): Promise<Predicate> {
  const { target, type, model, column } = shown;
  const { takes, test } = LOOKUPS[suffix];
  if (takes === 'flag') return allOf(values.map((isWanted) => isMissing(target, isWanted as boolean)));
  const { store, environment } = visibility.resource;
  const asksForEqual = test.operator === 'equals' || test.operator === 'in';
  const signed = (predicate: Predicate): Predicate => (suffix === 'ne' ? not(predicate) : predicate);

  const [stored] = store.describe(model).typesOf?.(column) ?? [];
  const mayBeFiner = stored && familyOf(stored.type) === 'datetime' && store.understandsPredicates;
  if (takes === 'day' || (mayBeFiner && type.name === 'DateTimeField' && takes !== 'text' && takes !== 'item')) {
    const tests = new InstantTests(target.property, type as ScalarType, environment);
    const { timeZone = environment.timeZone } = (shown.named.field?.options ?? {}) as DateTimeOptions;
    const spans = values.map((value) => (takes === 'day' ? spanOfDay(value as string, timeZone) : tests.spanOf(value)));
    const parts = spans.map((span) => tests.compare(test.operator, span));
    return signed(through(target.steps, asksForEqual ? anyOf(parts) : allOf(parts)));
  }
  if (!asksForEqual) return allOf(values.map((value) => compare(target, test, value)));

  // Reading trims a text, and a row may show it with its spaces.
  const padded =
    type.name === 'CharField' && store.understandsPredicates ? texts.filter((text) => text !== text.trim()) : [];
  const all = [...new Set([...values, ...padded])];
  return signed(showsSlug(shown) ? await slugsOrKeys(shown, all, visibility.resource) : isAmong(target, all));
}

/** An `ExistsField`, as in `?favorited=true`. */
function flagFilter(attributes: Attributes, path: string, suffix: Suffix): Filter {
  const { named, target, model } = shownValueAt(attributes, path);
  const field = named.late!;
  if (!isCount(field) || !(field.type as CountType).existsOnly || suffix !== 'exact')
    throw badPath(
      attributes,
      'filterFields',
      path,
      `whose ${field.type.name} is not stored. Of such fields only an ExistsField can be filtered, by exact.`,
    );
  const parameter = { ...filterParameter(attributes, path, suffix, FIXED_TYPES.flag!), isPlain: false };
  if (!named.isShown) return { ...parameter, secrets: [path] };
  return {
    ...parameter,
    secrets: [],
    async predicateFor(values, _texts, visibility) {
      const exists = related((field.type as CountType).relation, await visibility.countedBy(field, model));
      const test = anyOf(values.map((isWanted) => (isWanted ? exists : not(exists))));
      const steps = await visibility.along(target.steps, named);
      return steps.reduceRight(
        (part, { relation, predicate }) => related(relation, allOf(predicate ? [part, predicate] : [part])),
        test,
      );
    },
  };
}

/** Finds what a path of the options means, and refuses one that the look-up cannot test. */
export function filterableValueAt(
  attributes: Attributes,
  option: string,
  path: string,
  takes: Lookup['takes'],
): TypedValue {
  const { store } = attributes;
  const value = shownValueAt(attributes, path);
  const { relation, model, column, named } = value;
  const { columns, relations } = store.describe(model);
  const refuse = (reason: string): never => {
    throw badPath(attributes, option, path, reason);
  };

  if (named.late || (!relation && !columns.includes(column)))
    refuse(`which is no column or relation. ${suggest(column, [...columns, ...Object.keys(relations)])}`);
  if (relation && !showsSlug(value) && (takes === 'text' || (takes !== 'flag' && relation.keyNames.length > 1)))
    refuse(`which is a relation. Name one of its columns, as in "${path}.${columns.at(-1)}".`);

  const type = valueTypeOf(attributes, value);
  if (takes === 'item')
    return { ...value, type: itemTypeOf(attributes, value, type) ?? refuse(whyNoItems(attributes)) };
  if (takes !== 'flag' && (type.kind !== 'scalar' || type.isList))
    refuse('whose column does not hold a single value. Only isnull can test it, or has for an array.');
  if (takes === 'day' && type.name !== 'DateTimeField')
    refuse('which is no date-time. The look-up date is for those; use exact, gte and lte for a date.');
  return { ...value, type };
}

function itemTypeOf({ store }: Attributes, { model, column }: ShownValue, type: FieldType): FieldType | undefined {
  const [stored] = store.describe(model).typesOf?.(column) ?? [];
  const holdsItems = stored && (stored.isArray || stored.type === 'simple-array' || stored.type === 'set');
  if (!holdsItems || !store.understandsItems) return undefined;
  return type.kind === 'list' && type.child.type.kind === 'scalar' ? type.child.type : TEXT;
}

function whyNoItems({ store }: Attributes): string {
  return store.understandsItems
    ? 'which is no array column, so the look-up has cannot test it. For a relation, use exact.'
    : 'but the store cannot test the items of an array. Implement asItem, and set understandsItems.';
}
