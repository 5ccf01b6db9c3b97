import type { CompositeType, RelatedType, ScalarType, UnionType } from '../contracts/field';
import { DefinitionError } from '../errors/definition-error';
import { Failure } from '../errors/problem';
import { writeText } from '../fields/text';
import { needUrls, type Environment } from '../plan/environment';
import { keyAttributesOf, primaryKeyOf, rowIdentity } from '../plan/keys';
import { splitList } from '../plan/separated-lists';
import { ownFieldsOf, targetOf, type BoundField, type Shape } from '../plan/shape';
import { knownTag, tagOfInstance, tagPlaceOf } from '../plan/unions';
import { getPath, isDate, isIterable, isRecord, setOwn, setPath, type Class, type Row } from '../support/objects';
import { kindOf } from '../support/values';
import { jsonReady } from './json-ready';
import { Placeholder } from './late-values';
import { settled, type ObjectWriter, type Trail, type Writer } from './trail';

/** What writers are built with. Objects come in through `writerOf`, since they in turn are made of these writers. */
export interface OutputPlanner {
  readonly environment: Environment;
  writerOf(shape: Shape, environment: Environment): ObjectWriter;
}

/** What a composite type brings for output. */
export interface Writes {
  writer(field: BoundField, planner: OutputPlanner): Writer;
}

/** Writes a value that is neither missing nor `null`, nor a promise. */
export function valueWriter(field: BoundField, planner: OutputPlanner): Writer {
  const { type } = field;
  switch (type.kind) {
    case 'scalar':
      return scalarWriter(field, type, planner);
    case 'list':
      return listWriter(field, itemWriter(field.child!, planner));
    case 'dictionary':
      return dictionaryWriter(field, itemWriter(field.child!, planner));
    case 'nested':
      return classWriter(field, targetOf(field)!, planner);
    case 'union':
      return unionWriter(field, planner, (member) => classWriter(field, member, planner));
    case 'composite':
      return (type as CompositeType & Writes).writer(field, planner);
    case 'related':
      return type.represent ? classWriter(field, targetOf(field)!, planner) : keyWriter(field, type, planner);
    case 'label':
      return (value) => accepted(field, value, writeText(value), 'Give its class a toString() method.');
    default:
      return jsonWriter(field, planner);
  }
}

export function unfit(
  { label, type, source }: BoundField,
  value: unknown,
  fix = 'Fix the object, or use another field.',
): never {
  throw new DefinitionError(`${label}: a ${type.name} cannot write what "${source}" holds (${kindOf(value)}). ${fix}`);
}

function accepted(field: BoundField, value: unknown, written: unknown, fix?: string): unknown {
  return written instanceof Failure ? unfit(field, value, fix) : written;
}

function scalarWriter(field: BoundField, { serialize, present }: ScalarType, { environment }: OutputPlanner): Writer {
  /** A store may hold a blank for `null`, and an object of its own, such as a decimal, for a value's text. */
  function writeOtherForm(value: unknown): unknown {
    if (value === '' && field.options.allowNull) return null;
    const text = typeof value === 'bigint' || (isRecord(value) && !isDate(value)) ? textOf(value) : undefined;
    return typeof text === 'string' ? accepted(field, value, serialize(text, environment)) : unfit(field, value);
  }
  const write = (value: unknown): unknown => {
    const written = serialize(value, environment);
    if (typeof written !== 'object') return written;
    return written instanceof Failure ? writeOtherForm(value) : settled(written, field.label);
  };
  return present ? (value, trail) => settled(present(write(value), trail.info(field)), field.label) : write;
}

function textOf(value: Row | bigint): unknown {
  const json: unknown =
    typeof value === 'object' && typeof value.toJSON === 'function'
      ? (value as { toJSON(): unknown }).toJSON()
      : undefined;
  return typeof json === 'string' ? json : writeText(value);
}

export function itemWriter(child: BoundField, planner: OutputPlanner): Writer {
  const write = valueWriter(child, planner);
  return (item, trail, index) =>
    item === null || item === undefined ? null : write(settled(item, child.label), trail, index);
}

function listWriter(field: BoundField, write: Writer): Writer {
  const isSeparated = field.type.kind === 'list' && field.type.separator !== undefined;
  return (stored, trail) => {
    const items = isSeparated && typeof stored === 'string' ? splitList(stored, field) : stored;
    if (!isIterable(items)) return unfit(field, items);
    const written = [...items];
    for (let index = 0; index < written.length; index++) written[index] = write(written[index], trail, index);
    return written;
  };
}

function dictionaryWriter(field: BoundField, write: Writer): Writer {
  return (value, trail) => {
    if (!isRecord(value)) return unfit(field, value);
    const written: Row = {};
    for (const [key, item] of value instanceof Map ? (value as Map<string, unknown>) : Object.entries(value)) {
      if (item !== undefined) setOwn(written, String(key), write(item, trail, key));
    }
    return written;
  };
}

function classWriter(field: BoundField, target: Class, planner: OutputPlanner): Writer {
  const { environment } = planner;
  const { shapes } = environment;
  let whole: Shape | undefined;
  return (value, trail, index) => {
    if (!isRecord(value)) return unfit(field, value);
    const shape = shapes.forAction((whole ??= shapes.of(target)), trail.call.options.action);
    return planner.writerOf(shape, environment)(trail.into(field, shape, value, index));
  };
}

export function jsonWriter(field: BoundField, planner: OutputPlanner): Writer {
  const { shapes } = planner.environment;
  return (value, trail, index) =>
    jsonReady(value, field, (object, type) =>
      shapes.isDto(type) && ownFieldsOf(shapes.of(type)).length > 0
        ? classWriter(field, type, planner)(object, trail, index)
        : undefined,
    );
}

export function unionWriter(field: BoundField, planner: OutputPlanner, writerFor: (member: Class) => Writer): Writer {
  const { discriminator } = field.type as UnionType;
  const place = tagPlaceOf(field, planner.environment.shapes);
  const writers = new Map([...field.targets].map(([tag, target]) => [tag, writerFor(target)]));
  const tagIn = (value: Row): unknown =>
    place
      ? (getPath(value, place.source) ?? getPath(value, place.property) ?? tagOfInstance(field, value))
      : (tagOfInstance(field, value) ??
        settled((discriminator as (value: Row) => unknown)(value), `${field.label}: its tag`));

  return (value, trail, index) => {
    const given = isRecord(value) ? tagIn(value) : undefined;
    const tag = knownTag(field, given);
    if (tag === undefined) return unfit(field, value, `Its tag must be one of: ${[...writers.keys()].join(', ')}.`);
    const written = writers.get(tag)!(value, trail, index);
    // A client needs the tag to read the object, even where the class has no field for it.
    const withTag = (output: unknown): unknown =>
      place && isRecord(output) && !Object.hasOwn(output, place.key) ? { [place.key]: given, ...output } : output;
    return written instanceof Placeholder ? new Placeholder(() => withTag(written.write())) : withTag(written);
  };
}

function keyWriter(field: BoundField, type: RelatedType, { environment }: OutputPlanner): Writer {
  const { label } = field;
  const keyType = type.keyField?.type;
  const ownAttributes = type.keyAttribute === undefined ? undefined : [type.keyAttribute];
  const attributesFor = ({ call, shape }: Trail): string[] =>
    ownAttributes ?? keyAttributesOf(type, call.store, field.source === '*' ? shape.model : type.model);

  // An object that is not saved yet has no link to itself.
  const isUnsaved = (value: unknown, { call, shape }: Trail): boolean =>
    type.viewName !== undefined &&
    field.source === '*' &&
    rowIdentity(value as Row, primaryKeyOf(call.store, shape.model)) === undefined;

  function writeCompositeKey(row: Row, attributes: string[]): unknown {
    if (type.viewName)
      throw new DefinitionError(`${label}: its model has a composite key. Give the link a lookupField.`);
    if (keyType?.kind === 'scalar') return accepted(field, row, keyType.serialize(row, environment));
    const written: Row = {};
    for (const attribute of attributes) {
      const part = getPath(row, attribute) ?? unfit(field, row, `It has no "${attribute}".`);
      setPath(written, attribute, accepted(field, part, plainKey(part)));
    }
    return written;
  }

  return (value, trail) => {
    const attributes = isRow(value) ? attributesFor(trail) : undefined;
    if (attributes && attributes.length > 1) return writeCompositeKey(value as Row, attributes);
    const key = attributes ? settled(getPath(value, attributes[0]), label) : value;
    if (key === undefined && isUnsaved(value, trail)) return null;
    if (key === undefined) return unfit(field, value, `It has no "${attributesFor(trail)[0]}".`);
    if (key === null) return null;
    const written = accepted(field, key, keyType?.kind === 'scalar' ? serializeKey(keyType, key) : plainKey(key));
    return type.viewName
      ? needUrls(environment, label).reverse(type.viewName, String(written), trail.info(field))
      : written;
  };

  function serializeKey({ serialize }: ScalarType, key: unknown): unknown {
    const written = serialize(key, environment);
    return written instanceof Failure && isDecimal(key) ? serialize(textOf(key), environment) : written;
  }
}

function plainKey(key: unknown): unknown {
  return typeof key === 'number' || typeof key === 'boolean' ? key : isDate(key) ? key.toJSON() : writeText(key);
}

/** Some ORMs give decimals as objects. */
function isDecimal(value: unknown): value is Row {
  return isRecord(value) && (value as Record<symbol, unknown>)[Symbol.toStringTag] === 'Decimal';
}

/** Tells a related object from its key, which may be an object too. */
function isRow(value: unknown): boolean {
  return isRecord(value) && !isDate(value) && !ArrayBuffer.isView(value) && !isDecimal(value);
}
