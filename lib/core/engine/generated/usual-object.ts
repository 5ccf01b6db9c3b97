import type { SourceCode } from '../../support/source-code';
import type { FieldSteps, ObjectSteps } from '../walk';
import { guardOf } from './guards';
import type { ObjectPlace } from './places';

/** What is known of a field after the whole object was tried. Each is an expression. */
export interface Tried {
  raw: string;
  /** The field's guard, which is not evaluated a second time. */
  isUsual: string;
}

export function readOf(
  { shape }: ObjectSteps,
  { read, key }: FieldSteps,
  place: ObjectPlace,
  code: SourceCode,
): string {
  const { frame, input } = place;
  if (!read) return `${input}[${code.key(key)}]`;
  return `${code.ref(read)}(${input}, (${frame} === undefined ? ${input} : ${frame}.input) instanceof ${code.ref(shape.dto)})`;
}

/** Makes the data. A frame that is open already must have it too. */
export function newDataOf({ shape }: ObjectSteps, { frame, data }: ObjectPlace, code: SourceCode, stores = ''): string {
  return `${data} = new ${code.ref(shape.Blank)}(); ${stores} if (${frame} !== undefined) ${frame}.data = ${data};`;
}

/** A function that makes a default might change the input, or wait, so later fields are not read ahead of it. */
function isGuarded({ usual, needsDefining, field }: FieldSteps): boolean {
  return usual !== undefined && !needsDefining && !field.makeDefault;
}

/**
 * Where each field has a guard, adds an `if` that builds the object in one go, and whose `else` is still open. No other
 * path joins this one, so the optimizer keeps all that it has learnt of the values. `then` follows the building.
 */
export function addUsualObject(
  steps: ObjectSteps,
  place: ObjectPlace,
  code: SourceCode,
  then: string,
): Tried[] | undefined {
  if (steps.fields.length === 0 || !steps.fields.every(isGuarded)) return undefined;
  const parts = steps.fields.map((field, index) => {
    const { usual, isOptional, property } = field;
    const raw = `${place.data}_${index}`;
    const guard = `(${guardOf(usual!, raw, code)}${field.field.options.allowNull ? ` || ${raw} === null` : ''})`;
    code.add(`const ${raw} = ${readOf(steps, field, place, code)};`);
    return {
      raw,
      // The guards are joined by `&&`: with a comma, V8 would build a boolean and then test it a second time.
      test: `(reached = ${index + 1}) && (${isOptional ? `${raw} === undefined || ` : ''}${guard})`,
      store: `${isOptional ? `if (${raw} !== undefined) ` : ''}${place.data}[${code.key(property)}] = ${raw};`,
      isUsual: `reached > ${index + 1} || reached <= ${index} && ${guard}`,
    };
  });
  const build = newDataOf(steps, place, code, parts.map(({ store }) => store).join(' '));
  code.add(`if (${parts.map(({ test }) => test).join(' && ')}) { ${build} ${then} } else`);
  return parts;
}
