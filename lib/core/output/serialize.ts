import type { SerializeOptions } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import type { Environment } from '../plan/environment';
import type { BoundField, Shape } from '../plan/shape';
import { isIterable, isRecord, setOwn, type Row } from '../support/objects';
import { SourceCode } from '../support/source-code';
import { kindOf } from '../support/values';
import { fieldWriter, type FieldWriter } from './field-writer';
import { lateFieldsWithin, needsSerializeAsync, Placeholder, withoutPlaceholders } from './late-values';
import { Call, settled, Trail, type ObjectWriter } from './trail';
import { unionWriter } from './value-writer';

export function serializeWith(
  environment: Environment,
  shape: Shape,
  given: unknown,
  options: SerializeOptions,
): unknown {
  const late =
    outputOf(shape, environment).reachesLateField && lateFieldsWithin(environment.shapes, shape, options.action);
  if (late && late.length > 0) throw needsSerializeAsync(late[0]);
  return writeCall(new Call(environment, options), shape, given);
}

/** Writes one object, or under `many` a list. */
export function writeCall(call: Call, shape: Shape, given: unknown): unknown {
  const { environment, options } = call;
  const { write, subject } = outputOf(shape, environment);
  const writeOne = (object: unknown, index?: number): unknown => {
    if (object === null) return null;
    if (isRecord(settled(object, subject)))
      return write(new Trail(call, shape, call.standInFor(object as Row), undefined, undefined, index));
    throw new DefinitionError(`${subject} is ${kindOf(object)}.${Array.isArray(object) ? ' Pass many: true.' : ''}`);
  };
  if (!options.many) return writeOne(given);
  if (isIterable(settled(given, subject))) return Array.from(given as Iterable<unknown>, writeOne);
  throw new DefinitionError(`${subject} is ${kindOf(given)}. With many: true, pass a list.`);
}

/** What is derived from a shape once. */
interface ShapeOutput {
  readonly write: ObjectWriter;
  readonly subject: string;
  /** Under some action. */
  readonly reachesLateField: boolean;
}

function outputOf(shape: Shape, environment: Environment): ShapeOutput {
  return (shape.cache.output ??= {
    write: buildWriter(shape, environment),
    subject: `serialize(${shape.dto.name}): the object`,
    reachesLateField: lateFieldsWithin(environment.shapes, shape, undefined).length > 0,
  }) as ShapeOutput;
}

function writerOf(shape: Shape, environment: Environment): ObjectWriter {
  return outputOf(shape, environment).write;
}

function buildWriter(shape: Shape, environment: Environment): ObjectWriter {
  const { dto, represent, union } = shape;
  if (union) return memberWriter(union, environment);
  const fields = shape.fields
    .filter((field) => field.writesOutput)
    .map((field) => fieldWriter(shape, field, { environment, writerOf }));
  const write = (environment.compile && generateWriter(fields)) || walkingWriter(fields);
  if (!represent) return write;
  const reshape = (output: unknown, trail: Trail): unknown => {
    const reshaped = settled(
      represent.run.call(dto, output, trail.object, trail.info()),
      `What ${dto.name}.represent returned`,
    );
    return reshaped === undefined ? output : reshaped;
  };
  return (trail) => {
    const requestsBefore = trail.call.fetched?.requestCount;
    const output = write(trail);
    return trail.call.fetched?.requestCount === requestsBefore
      ? reshape(output, trail)
      : new Placeholder(() => reshape(withoutPlaceholders(output), trail));
  };
}

/** Writes an object of a class that stands for several, as the member that it is. */
function memberWriter(union: BoundField, environment: Environment): ObjectWriter {
  const write = unionWriter(
    union,
    { environment, writerOf },
    (member) =>
      (_, { call, object, parent, field, index }) => {
        // The call's `fields` and `exclude` narrow only the top level.
        const shape = environment.shapes.forCall(member, parent ? { action: call.options.action } : call.options);
        return writerOf(shape, environment)(new Trail(call, shape, object, parent, field, index));
      },
  );
  return (trail) => write(trail.object, trail);
}

function walkingWriter(fields: FieldWriter[]): ObjectWriter {
  return (trail) => {
    const output: Row = {};
    for (const { key, attribute, write } of fields) {
      const value = write(attribute === undefined ? undefined : trail.object[attribute], trail);
      if (value !== undefined) setOwn(output, key, value);
    }
    return output;
  };
}

/** The loop above, unrolled. */
function generateWriter(fields: FieldWriter[]): ObjectWriter | undefined {
  const code = new SourceCode();
  code.add('const object = trail.object, output = {};', 'let value;');
  for (const { key, attribute, write } of fields) {
    const store =
      key === '__proto__' ? `${code.ref(setOwn)}(output, ${code.key(key)}, value)` : `output[${code.key(key)}] = value`;
    code.add(
      `value = ${code.ref(write)}(${attribute === undefined ? 'undefined' : `object[${code.key(attribute)}]`}, trail);`,
      `if (value !== undefined) ${store};`,
    );
  }
  code.add('return output;');
  return code.compile<ObjectWriter>('generatedSerializer', 'trail');
}
