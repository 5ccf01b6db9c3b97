import type { Environment } from '../../plan/environment';
import { isRecord } from '../../support/objects';
import { Signal } from '../../support/signal';
import { SourceCode } from '../../support/source-code';
import { Frame, REJECTS_UNKNOWN, TRACED, type Enter, type Rows } from '../frame';
import type { FieldPlan, Plan } from '../walk';

/**
 * Unrolls `Plan.walk` for one shape, so that each load, call and store sees one kind of object. It holds no rule of
 * its own, opens a frame only when a step needs one, and leaves all that is unusual to `walk`.
 */
export function generateEnter(plan: Plan, environment: Environment, walk: Enter): Enter | undefined {
  const code = new SourceCode();
  addObject(code, plan, environment, walk, (outcome) => `return ${outcome};`);
  return code.compile<Enter>('generatedValidator', 'input, run, parent, key, instance, mode, frame');
}

/** The same code inside a loop, which spares each row of a list a call. */
export function generateRows(plan: Plan, environment: Environment, walk: Enter): Rows | undefined {
  const code = new SourceCode();
  code.add(
    'const run = parent.run, mode = parent.mode, instance = undefined;',
    'for (; key < inputs.length; key++) {',
    'const input = inputs[key];',
    'if (input === undefined || input === null) break;',
    'let frame;',
  );
  addObject(code, plan, environment, walk, (outcome) =>
    outcome === 'data'
      ? '{ values[key] = data; continue; }'
      : `{ if ((values[key] = ${outcome}) instanceof ${code.ref(Signal)}) break; continue; }`,
  );
  code.add('}', 'return key;');
  return code.compile<Rows>('generatedRowValidator', 'inputs, values, parent, key');
}

/** `leave` makes the statement that ends the object with an outcome. */
function addObject(
  code: SourceCode,
  plan: Plan,
  environment: Environment,
  walk: Enter,
  leave: (outcome: string) => string,
): void {
  const { shape } = plan;
  const self = code.ref(plan);
  const openFrame = `(frame ??= new ${code.ref(Frame)}(run, parent, key, ${code.ref(shape)}, input, instance, mode, data))`;
  const needsFrame = Boolean(plan.object ?? plan.deferred) || plan.fields.some(({ parse }) => !parse);
  const frame = needsFrame ? 'frame' : openFrame;
  // Where no user code sees the data of a failed object, filling its gaps gives it one layout, and keeps stores fast.
  const fillsGaps = !plan.hasRequiringRule && !plan.fields.some(({ field }) => field.hook);

  function outcomeOf({ key, parse, shortcut, step }: FieldPlan): string {
    const full = `${code.ref(step)}(raw, ${frame}, ${code.key(key)})`;
    if (parse) return `raw === undefined || raw === null ? ${full} : ${code.ref(parse)}(raw, ${code.ref(environment)})`;
    if (!shortcut) return full;
    const direct = `enter(raw, run, frame, ${code.key(key)}, undefined, mode, undefined)`;
    return `raw === undefined || raw === null || (enter = ${code.ref(shortcut)}(${frame})) === undefined ? ${full} : ${direct}`;
  }

  function addField(field: FieldPlan, index: number): void {
    const { key, property, read, keeps, needsDefining } = field;
    const store = (value: string): string => `data[${code.key(property)}] = ${value};`;
    const settle = `if ((value = ${self}.settle(${frame}, ${index}, value, raw)) !== undefined) ${leave('value')}`;
    code.add(read ? `raw = ${code.ref(read)}(input, isInstance);` : `raw = input[${code.key(key)}];`);
    if (needsDefining) return code.add(`value = ${outcomeOf(field)};`, settle);
    code.add(
      keeps ? `if (${code.ref(keeps)}(raw)) ${store('raw')} else {` : '{',
      `value = ${outcomeOf(field)};`,
      `if (typeof value !== "object" || !(value instanceof ${code.ref(Signal)})) ${store('value')}`,
      `else { ${settle} ${fillsGaps ? `if (frame.failed) ${store('undefined')}` : ''} }`,
      '}',
    );
  }

  code.add(
    `if (!${code.ref(isRecord)}(input) || input[${code.ref(Symbol.toStringTag)}] !== undefined || mode & ${TRACED})`,
    leave(`${code.ref(walk)}(input, run, parent, key, instance, mode, frame)`),
    `const data = frame === undefined ? new ${code.ref(shape.Blank)}() : frame.data;`,
    'let raw, value, enter;',
    needsFrame ? `${openFrame};` : '',
  );
  if (plan.fields.some(({ read }) => read)) {
    code.add(`const isInstance = (frame === undefined ? input : frame.input) instanceof ${code.ref(shape.dto)};`);
  }
  plan.fields.forEach(addField);
  code.add(`if (mode & ${REJECTS_UNKNOWN}) ${leave(`${self}.finish(${frame})`)}`);
  if (!needsFrame) code.add(`if (frame === undefined) ${leave('data')}`);
  code.add(`value = ${plan.object ? `${code.ref(plan.object)}(data, frame, undefined)` : 'data'};`);
  // With nothing to conclude, skipping the call leaves the optimizer room to inline the fields.
  if (!plan.deferred) code.add(`if (value === data && !frame.failed) ${leave('data')}`);
  code.add(leave(`${self}.conclude(frame, value)`));
}
