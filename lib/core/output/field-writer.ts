import { DefinitionError } from '../errors/definition-error';
import { TO_PLAIN } from '../metadata/transformer';
import { conventionalHolder } from '../support/model-names';
import type { BoundField, Shape } from '../plan/shape';
import { getAttribute, isBuiltInKey, isDate, isThenable, lineageOf, setPath, type Row } from '../support/objects';
import { loadedAttribute, relationOf } from '../support/relations';
import { isLate, needsSerializeAsync, Placeholder, withoutPlaceholders } from './late-values';
import { narrowedFor } from './narrowed-relations';
import { settled, type Call, type Trail, type Writer } from './trail';
import { jsonWriter, valueWriter, type OutputPlanner } from './value-writer';

export interface FieldWriter {
  readonly key: string;
  /** The attribute to hand to `write`, where loading it is all there is to reading. Otherwise `write` reads it itself. */
  readonly attribute: string | undefined;
  /** Gives `undefined` to leave the key out. */
  readonly write: (attribute: unknown, trail: Trail) => unknown;
}

export function fieldWriter(shape: Shape, field: BoundField, planner: OutputPlanner): FieldWriter {
  if (isLate(field)) return lateWriter(field, planner);
  const { key, source, property, label, options, getter } = field;
  const writeValue = transformingWriter(field, planner);
  const compute = classGetterOf(shape, field);

  function write(attribute: unknown, trail: Trail): unknown {
    const value: unknown = typeof attribute === 'function' ? attribute.call(trail.object) : attribute;
    if (value === undefined) return writeMissing(trail);
    return value === null ? null : isThenable(value) ? writeLazy(value, trail) : writeValue(value, trail);
  }

  function writeLazy(promise: unknown, trail: Trail): unknown {
    const loaded = relationOf(trail.object, source);
    return write(loaded === undefined ? settled(promise, label) : loaded, trail);
  }

  function writeMissing(trail: Trail): unknown {
    if (trail.call.options.partial) return undefined;
    const computed = compute && !(trail.object instanceof shape.dto) ? compute(trail.object) : undefined;
    if (computed !== undefined) return write(computed, trail);
    const fallback = field.makeDefault?.(trail.info(field));
    if (fallback !== undefined) return write(fallback, trail);
    if (options.allowNull) return null;
    if (!field.required) return undefined;
    throw new DefinitionError(
      `${label}: the object has no "${source}". Load it, name another source, or declare the field with required: false.`,
    );
  }

  const { when } = options;
  const isDirect =
    source === property &&
    !isBuiltInKey(source) &&
    !source.includes('.') &&
    field.type.kind !== 'related' &&
    !hasOwnScope(field);
  if (isDirect && !when && !getter && field.transformation.toPlain.length === 0)
    return { key, attribute: source, write };

  const read = getter
    ? (trail: Trail): unknown => getter.run.call(methodHolder(shape, getter.name), trail.object, trail.info(field))
    : readerOf(shape, field);
  return {
    key,
    attribute: undefined,
    write(_, trail) {
      if (when && !settled(when(trail.info(field)), `${label}: its when`)) return undefined;
      const attribute = read(trail);
      // A transform may give a value for `null`, and under `@Expose` for a missing attribute too.
      const isEmpty = attribute === null || (attribute === undefined && field.transformation.isExposed);
      const transformed = isEmpty && field.transformation.toPlain.length > 0 ? writeValue(attribute, trail) : undefined;
      return transformed === undefined ? write(attribute, trail) : transformed;
    },
  };
}

/** Leaves a placeholder, and asks for the value that will take its place. */
function lateWriter(field: BoundField, planner: OutputPlanner): FieldWriter {
  const { key, label, options, parts } = field;
  const writeValue = transformingWriter(field, planner);
  const write = (value: unknown, trail: Trail): unknown => {
    if (value !== undefined && value !== null) return writeValue(value, trail);
    if (value === null || parts[0].options.allowNull) return null;
    throw new DefinitionError(
      `${label}: its load gave undefined for an object. Give a value, or allow null in its field.`,
    );
  };
  return {
    key,
    attribute: undefined,
    write(_, trail) {
      const { fetched } = trail.call;
      if (!fetched) throw needsSerializeAsync(field);
      if (options.when && !settled(options.when(trail.info(field)), `${label}: its when`)) return undefined;
      let written: unknown;
      fetched.requestCount++;
      fetched.requests.push({ field, trail, answer: (value) => void (written = write(value, trail)) });
      return new Placeholder(() => withoutPlaceholders(written));
    },
  };
}

function hasOwnScope(field: BoundField): boolean {
  const { type } = field.child ?? field;
  return type.kind === 'related' && type.scope !== undefined;
}

/** Runs a getter that carries a field for an object of another class, which borrows the getters and methods of ours. */
function classGetterOf({ dto }: Shape, { source, label }: BoundField): ((object: Row) => unknown) | undefined {
  const prototype = dto.prototype as object;
  const member = lineageOf(dto)
    .map((type) => Object.getOwnPropertyDescriptor(type.prototype, source))
    .findLast(Boolean);
  if (!member?.get || member.set) return undefined;
  return (object) => {
    const self: object = new Proxy(Object.create(prototype) as object, {
      get: (_, key): unknown => (key in object ? Reflect.get(object, key) : Reflect.get(prototype, key, self)),
    });
    try {
      return Reflect.get(prototype, source, self) as unknown;
    } catch (cause) {
      if ((cause as Error | undefined)?.name !== 'TypeError') throw cause;
      throw new DefinitionError(
        `${label}: its getter fails on an object that is no ${dto.name}. Use a SerializerMethodField.`,
        { cause },
      );
    }
  };
}

function methodHolder({ dto, Blank }: Shape, name: string): object {
  return name in dto.prototype ? new Blank() : dto;
}

function readerOf({ dto, model }: Shape, field: BoundField): (trail: Trail) => unknown {
  const { source, property, label, type } = field;
  const mayBeNarrowed = hasOwnScope(field);
  const steps = source === '*' ? [] : source === property ? [source] : source.split('.');
  // A relation that was not loaded can still be written as a key, if the object has the foreign key column.
  const keyHolderFor = (call: Call): string | null => {
    if (type.kind !== 'related' || type.represent) return null;
    if (type.keyHolder !== undefined) return type.keyHolder;
    if (type.keyAttribute !== undefined && !type.isPrimaryKey) return null;
    const store = type.isPrimaryKey ? undefined : call.store;
    const relation = model && store?.describe(model).relations[source];
    if (relation && (relation.references || (relation.foreignKey?.length ?? 0) > 1)) return null;
    return (relation && relation.foreignKey?.[0]) ?? conventionalHolder(steps.at(-1)!);
  };

  return ({ object, call }) => {
    // Validated data is keyed by property.
    const own = source !== property && object instanceof dto ? getAttribute(object, property) : undefined;
    if (own !== undefined) return own;
    const reference = call.fetched?.references?.get(type)?.get(object);
    if (reference !== undefined) return reference;
    let value: unknown = object;
    for (const step of steps) {
      if (value === null || value === undefined) break;
      const holder = Object(value) as Row;
      value = loadedAttribute(holder, step);
      if (mayBeNarrowed) value = narrowedFor(type, holder, step, value);
      const keyHolder = value === undefined && step === steps.at(-1) && keyHolderFor(call);
      if (keyHolder) value = getAttribute(holder, keyHolder);
      if (value === undefined && type.kind === 'related' && type.keyHolders && !type.represent)
        value = keyHeldBy(holder, type.keyHolders);
      value = settled(typeof value === 'function' ? (value.call(holder) as unknown) : value, label);
    }
    return value;
  };
}

/** The composite key that an object has in its own foreign key columns. */
function keyHeldBy(holder: Row, keyHolders: Readonly<Record<string, string>>): unknown {
  const key: Row = {};
  for (const [attribute, column] of Object.entries(keyHolders)) {
    const part = getAttribute(holder, column);
    if (part === undefined || part === null) return part;
    setPath(key, attribute, part);
  }
  return key;
}

/** Puts `@Transform` before the field. What it makes of a single value is written as it is, since its type may be any. */
function transformingWriter(field: BoundField, planner: OutputPlanner): Writer {
  const write = valueWriter(field, planner);
  const { toPlain } = field.transformation;
  if (toPlain.length === 0) return write;
  const writeJson = jsonWriter(field, planner);

  return (attribute, trail) => {
    const call = { key: field.property, obj: trail.object, type: TO_PLAIN, options: {} };
    const value = toPlain.reduce((current, run) => settled(run({ ...call, value: current }), field.label), attribute);
    if (value === null || value === undefined) return value;
    const suitsField =
      value === attribute || (field.type.kind === 'scalar' ? isDate(value) : typeof value === 'object');
    return (suitsField ? write : writeJson)(value, trail);
  };
}
