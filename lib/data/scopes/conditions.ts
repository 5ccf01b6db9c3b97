import type { Predicate } from '../../core/contracts/condition';
import type { Model, ModelInfo, RelationInfo, Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { markAsReference } from '../../core/plan/keys';
import { suggest } from '../../core/support/names';
import {
  getOwn,
  getPath,
  isDate,
  isIterable,
  isPlainObject,
  isRecord,
  setPath,
  type Row,
} from '../../core/support/objects';
import { kindOf } from '../../core/support/values';
import { Operation } from './operators';
import { asPredicate, checkUnderstood, equality, intersect, type Restriction } from './restriction';

type Entry = [name: string, value: unknown];

/**
 * Checks what a scope or a filter gave against the model. Whatever is not understood is refused, since skipping it
 * would widen a query. `label` names the function that gave it.
 */
export function readCondition(
  store: Store,
  model: Model,
  condition: unknown,
  label: string,
  keysSuffice = false,
): Restriction {
  const restriction = new ConditionReader(store, model, label, keysSuffice).condition(condition);
  checkUnderstood(store, restriction, label);
  return restriction;
}

/**
 * The same for a uniqueness rule, where a narrower scope lets more pass. A plain object with a relation's whole key, such
 * as the user of a session, stands for that row, however stale its other values are.
 */
export function readUniqueScope(store: Store, model: Model, condition: unknown, label: string): Restriction {
  return readCondition(store, model, condition, label, true);
}

/** The same where there is no model: plain values by name, and nothing else. */
export function readPlainValues(condition: unknown, label: string): Restriction {
  const store: Store = {
    describe: () => ({ primaryKey: [], generatesKey: false, columns: [], relations: {} }),
    find: () => [],
  };
  const restriction = new ConditionReader(store, '', label).condition(condition);
  if (restriction.predicate)
    throw new DefinitionError(
      `${label} gave a condition, which a lookup is not told of. Give plain values, or use a model.`,
    );
  return restriction;
}

const only = (predicate: Predicate): Restriction => ({ values: {}, predicate });
const setting = (property: string, value: unknown): Restriction => ({
  values: { [property]: value },
  predicate: undefined,
});

class ConditionReader {
  private readonly info: ModelInfo;

  constructor(
    private readonly store: Store,
    model: Model,
    private readonly label: string,
    private readonly keysSuffice = false,
  ) {
    this.info = store.describe(model);
  }

  condition(given: unknown): Restriction {
    const read = (part: unknown): Restriction => this.condition(part);
    if (Array.isArray(given)) return only({ kind: 'or', parts: Array.from(given, read).map(asPredicate) });
    if (given instanceof Operation) {
      return this.combination(given, read) ?? this.refuse(`is.${given.name} without a property. Put it under one.`);
    }
    // A Map, a promise or a query builder keeps its content where no key shows it.
    if (!isRecord(given) || (!isPlainObject(given) && (isForeign(given) || Object.keys(given).length === 0))) {
      return this.refuse(
        `${kindOf(given)} that is no condition. Give values by property, and check the call's context.`,
      );
    }
    if (Object.getOwnPropertySymbols(given).length > 0) this.refuse("a symbol as a key. Use fieldwise's is instead.");
    return this.entries(Object.entries(given));
  }

  private entries(entries: Entry[]): Restriction {
    const { columns, relations } = this.info;
    const own: Restriction[] = [];
    // Names that lead through one relation speak of one related row.
    const through = new Map<string, Entry[]>();
    const reach = (relation: string, more: Entry[]): unknown =>
      through.set(relation, [...(through.get(relation) ?? []), ...more]);

    for (const [name, value] of entries) {
      const relation = getOwn(relations, name);
      const holder = Object.keys(relations).find((candidate) => name.startsWith(`${candidate}.`));
      if (relation && isPlainObject(value)) reach(name, this.entriesOfRelated(name, relation, value));
      else if (relation) own.push(this.relation(name, relation, value));
      // A store that only validates may list no columns.
      else if (columns.includes(name) || (columns.length === 0 && !holder)) own.push(this.column(name, value));
      else if (holder) reach(holder, [[name.slice(holder.length + 1), value]]);
      else own.push(this.embedded(name, value));
    }
    return intersect(...own, ...[...through].map(([name, inner]) => this.related(name, relations[name]!, inner)));
  }

  private embedded(name: string, value: unknown): Restriction {
    const names = [...this.info.columns, ...Object.keys(this.info.relations)];
    if (!names.some((known) => known.startsWith(`${name}.`)))
      this.refuse(`"${name}", which is no column or relation. ${suggest(name, names)}`);
    if (!isRecord(value) || value instanceof Operation || Object.keys(value).length === 0)
      return this.refuse(`no values for the embedded "${name}". Name its columns.`);
    return this.entries(Object.entries(value).map(([key, part]) => [`${name}.${key}`, part]));
  }

  private column(property: string, value: unknown): Restriction {
    if (!(value instanceof Operation)) return setting(property, this.plain(property, value));
    const combined = this.combination(value, (part) => this.column(property, part));
    if (combined) return combined;

    const { name: operator, operand, ignoreCase } = value;
    if (operator === 'in') {
      const values = this.listOf(property, operand).map((item) => this.plain(property, item));
      const listed: Predicate = { kind: 'comparison', property, operator, value: values.filter((one) => one !== null) };
      return only(values.includes(null) ? { kind: 'or', parts: [listed, equality(property, null)] } : listed);
    }
    const needsText = operator === 'contains' || operator === 'startsWith';
    if (this.plain(property, operand) === null || (needsText && typeof operand !== 'string'))
      this.refuse(
        `is.${operator} with ${kindOf(operand)} for "${property}". Give it ${needsText ? 'text' : 'a value'}.`,
      );
    return only({ kind: 'comparison', property, operator, value: operand, ignoreCase } as Predicate);
  }

  /** A relation that is given a key, a stored object, `null` or an operator over these. */
  private relation(name: string, relation: RelationInfo, value: unknown): Restriction {
    const keyNames = this.keyNamesOf(relation);
    const combined = value instanceof Operation && this.combination(value, (one) => this.entries([[name, one]]));
    if (combined) return combined;
    if (Array.isArray(value)) this.refuse(`a list for the relation "${name}". Use is.in.`);
    if (isStoredObject(value)) {
      const key = keyNames.map((part): Entry => [part, this.plain(`${name}.${part}`, getPath(value, part))]);
      return holdsForeignKey(relation) ? setting(name, this.plain(name, value)) : this.related(name, relation, key);
    }
    if (value === null && !holdsForeignKey(relation))
      return only({ kind: 'not', part: { kind: 'related', relation: name, part: { kind: 'and', parts: [] } } });

    const items = value instanceof Operation && value.name === 'in' ? this.listOf(name, value.operand) : undefined;
    if (items && keyNames.length > 1)
      return only({ kind: 'or', parts: items.map((item) => asPredicate(this.entries([[name, item]]))) });
    if (keyNames.length > 1 && value !== null) this.refuse(`one value for "${name}", whose key has several parts.`);
    const keyOf = (item: unknown): unknown => (isKeyed(item) ? getPath(item, keyNames[0]) : item);
    const test = items ? new Operation('in', items.map(keyOf)) : value;
    return holdsForeignKey(relation) ? this.column(name, test) : this.related(name, relation, [[keyNames[0], test]]);
  }

  /**
   * A plain object under a relation is a condition, since reading it as a key would drop the rest. So is a whole plain
   * row, but only as far as its values compare exactly.
   */
  private entriesOfRelated(name: string, relation: RelationInfo, given: Row): Entry[] {
    const entries = Object.entries(given);
    if (entries.length === 0) this.refuse(`an empty object for "${name}". Give a key, or is.not(null) for any.`);
    const { columns, hidden = [] } = this.store.describe(relation.model);
    const keyNames = this.keyNamesOf(relation);
    const has = (column: string): boolean => getPath(given, column) !== undefined;
    if (entries.some(([, value]) => value instanceof Operation) || !keyNames.every(has)) return entries;
    if (this.keysSuffice) return keyNames.map((column) => [column, getPath(given, column)]);
    if (!columns.every((column) => hidden.includes(column) || has(column))) return entries;
    const isExact = (value: unknown): boolean =>
      value === null || Number.isInteger(value) || ['string', 'boolean', 'bigint'].includes(typeof value);
    const compared = this.store.understandsPredicates ? columns.filter((one) => isExact(getPath(given, one))) : [];
    return [...new Set([...keyNames, ...compared])].map((column) => [column, getPath(given, column)]);
  }

  private related(name: string, relation: RelationInfo, entries: Entry[]): Restriction {
    const inner = new ConditionReader(this.store, relation.model, this.label, this.keysSuffice).entries(entries);
    const exists = only({ kind: 'related', relation: name, part: asPredicate(inner) });
    const keyNames = this.keyNamesOf(relation);
    if (!holdsForeignKey(relation) || !keyNames.every((part) => (getOwn(inner.values, part) ?? null) !== null))
      return exists;

    // The key is in the model's own table, where a write can set it.
    const reference = markAsReference<Row>({});
    for (const part of keyNames) setPath(reference, part, inner.values[part]);
    const isKeyAlone = !inner.predicate && Object.keys(inner.values).length === keyNames.length;
    return isKeyAlone ? setting(name, reference) : intersect(setting(name, reference), exists);
  }

  private combination({ name, operand }: Operation, read: (part: unknown) => Restriction): Restriction | undefined {
    if (name === 'not') return only({ kind: 'not', part: asPredicate(read(operand)) });
    if (name !== 'all') return undefined;
    const parts = operand as unknown[];
    return parts.length > 0 ? intersect(...parts.map(read)) : this.refuse('is.all with nothing in it.');
  }

  private keyNamesOf(relation: RelationInfo): string[] {
    return (holdsForeignKey(relation) && relation.references) || this.store.describe(relation.model).primaryKey;
  }

  private listOf(property: string, operand: unknown): unknown[] {
    if (!isIterable(operand)) return this.refuse(`is.in with ${kindOf(operand)} for "${property}". Give it a list.`);
    // An iterator can be read once only, and a constant condition is read for each request.
    if ('next' in operand) this.refuse(`is.in with an iterator for "${property}". Spread it into a list.`);
    return [...operand];
  }

  private plain(property: string, value: unknown): unknown {
    if (value === undefined)
      this.refuse(`undefined for "${property}". Check the call's context, or give null to match NULL.`);
    if (typeof value === 'function' || typeof value === 'symbol' || value instanceof Operation || isForeign(value))
      this.refuse(`something for "${property}" that is no value. Await a promise, and take operators from is.`);
    return value;
  }

  private refuse(what: string): never {
    throw new DefinitionError(`${this.label} gave ${what}`);
  }
}

/** Whether the relation's foreign key is in the model's own table. */
export function holdsForeignKey({ kind, heldBy }: RelationInfo): boolean {
  return kind.endsWith('one') && !heldBy;
}

function isKeyed(value: unknown): value is Row {
  return isRecord(value) && !isDate(value) && !ArrayBuffer.isView(value) && !(value instanceof Operation);
}

function isStoredObject(value: unknown): value is Row {
  return isKeyed(value) && !isForeign(value);
}

/** An ORM's own operator or SQL, a promise, or a collection. */
function isForeign(value: unknown): boolean {
  if (!isRecord(value) || isPlainObject(value)) return false;
  const hasMethod = ['getSQL', 'getQuery', 'then'].some((name) => typeof value[name] === 'function');
  return hasMethod || '@instanceof' in value || [Map, Set, RegExp].some((type) => (value as object) instanceof type);
}
