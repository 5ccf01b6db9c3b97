import type { Environment } from '../plan/environment';
import { isRecord } from '../support/objects';
import { Signal } from '../support/signal';
import { SourceCode } from '../support/source-code';
import { Frame, REJECTS_UNKNOWN, TRACED, type Key } from './frame';
import type { FieldPlan, Plan } from './plan';
import type { Run } from './run';

/** Like `Enter`, but for input that is prepared. `frame` is there if phase 0 needed one. */
export type Body = (
  input: unknown,
  run: Run,
  parent: Frame | undefined,
  key: Key,
  instance: object | undefined,
  mode: number,
  frame?: Frame,
) => unknown;

/**
 * Unrolls `Plan.walk` for one shape, so that each load, call and store sees one kind of object. It holds no rule of
 * its own, opens a frame only when a step needs one, and leaves the rest to the walk as soon as anything waits.
 */
export function generateBody(plan: Plan, environment: Environment, walk: Body): Body | undefined {
  const code = new SourceCode();
  const { shape } = plan;
  const self = code.ref(plan);
  const frame = `(frame ??= new ${code.ref(Frame)}(run, parent, key, ${code.ref(shape)}, input, instance, mode, data))`;

  function addField({ key, property, read, parse, step, needsDefining }: FieldPlan, index: number): void {
    const fullStep = `${code.ref(step)}(raw, ${frame}, ${code.key(key)})`;
    const settle = `if ((value = ${self}.settle(${frame}, ${index}, value, raw)) !== undefined) return value;`;
    code.add(
      read ? `raw = ${code.ref(read)}(input, isInstance);` : `raw = input[${code.key(key)}];`,
      parse
        ? `value = raw === undefined || raw === null ? ${fullStep} : ${code.ref(parse)}(raw, ${code.ref(environment)});`
        : `value = ${fullStep};`,
      needsDefining
        ? settle
        : `if (typeof value !== "object" || !(value instanceof ${code.ref(Signal)})) data[${code.key(property)}] = value; else ${settle}`,
    );
  }

  code.add(
    `if (!${code.ref(isRecord)}(input) || mode & ${TRACED}) return ${code.ref(walk)}(input, run, parent, key, instance, mode, frame);`,
    `const data = frame === undefined ? new ${code.ref(shape.Blank)}() : frame.data;`,
    'let raw, value;',
  );
  if (plan.fields.some(({ read }) => read)) {
    code.add(`const isInstance = (frame === undefined ? input : frame.input) instanceof ${code.ref(shape.dto)};`);
  }
  plan.fields.forEach(addField);
  code.add(`if (mode & ${REJECTS_UNKNOWN}) return ${self}.finish(${frame});`);
  if (plan.object) code.add(`return ${self}.conclude(${frame}, ${code.ref(plan.object)}(data, frame, undefined));`);
  else if (plan.deferred) code.add(`return ${self}.conclude(${frame}, data);`);
  else code.add(`return frame === undefined ? data : ${self}.conclude(frame, data);`);

  return code.compile<Body>('generatedValidator', 'input, run, parent, key, instance, mode, frame');
}
