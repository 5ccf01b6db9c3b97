// The three functions that are generated for a shape. Each is `undefined` where the runtime forbids generated code.
import type { CallOptions } from '../../contracts/settings';
import { Failure } from '../../errors/problem';
import type { Shape } from '../../plan/shape';
import { isBuiltInKey, type Row } from '../../support/objects';
import { Signal } from '../../support/signal';
import type { SourceCode } from '../../support/source-code';
import { Frame, TRACED, type Enter, type Rows, type Start } from '../frame';
import { conclude, passed, refused, stopped } from '../results';
import { Run } from '../run';
import { reportAtRoot } from '../steps/value';
import type { ObjectSteps } from '../walk';
import type { Access, ObjectPlace } from './places';
import { Unroller, type StepsFinder } from './unroller';

const withRun = (isNew: string, depth: string): Access => ({
  run: 'run',
  isNew,
  depth,
  countItems: (count) => `run.countItems(${count});`,
});

/** Validates one object, wherever it stands. */
export function generateEnter(steps: ObjectSteps, planner: StepsFinder, walk: Enter): Enter | undefined {
  const unroller = new Unroller(
    planner,
    withRun('instance === undefined', '(parent === undefined ? 1 : parent.depth + 1)'),
  );
  const { code } = unroller;
  const standIn = `new ${code.ref(Frame)}(run, parent, key, ${code.ref(steps.shape)}, input, instance, mode, data)`;
  code.add(
    `if (!(${unroller.isObject('input')}) || mode & ${TRACED})`,
    `return ${code.ref(walk)}(input, run, parent, key, instance, mode, frame);`,
    'let data;',
  );
  const open = `(frame ??= ${standIn})`;
  unroller.addObject(steps, { input: 'input', data: 'data', frame: 'frame', open, standIn, level: 0 });
  code.add('return value;');
  return code.compile<Enter>('generatedValidator', 'input, run, parent, key, instance, mode, frame');
}

/** Keeps the error map beside the issues, key by key. Once a frame is open, the map is made from the issues instead. */
function rootRefusals(code: SourceCode, run: string): ObjectPlace['refusals'] {
  return {
    report: ({ field, key, parse }) =>
      parse && !isBuiltInKey(key)
        ? `frame === undefined && value instanceof ${code.ref(Failure)} && ` +
          `(message = ${code.ref(reportAtRoot)}(value, raw, ${code.ref(field)}, input, ${run})) !== undefined && ` +
          `((errors ??= {})[${code.key(key)}] = [message])`
        : 'false',
    end: `if (errors !== undefined && frame === undefined) return ${code.ref(refused)}(run, errors);`,
  };
}

function rootFrame(run: Run, shape: Shape, input: unknown, mode: number, data: Row): Frame {
  const frame = new Frame(run, undefined, undefined, shape, input, undefined, mode, data, 1);
  frame.failed = run.issues !== undefined;
  return frame;
}

/** Does a whole call for one new object. Usual input needs no `Run` and no `Frame`. */
export function generateStart(steps: ObjectSteps, planner: StepsFinder, otherwise: Start): Start | undefined {
  const { environment } = planner;
  const run = '(run ??= newRun(options, isSync, items))';
  const unroller = new Unroller(planner, {
    run,
    isNew: 'true',
    depth: '1',
    countItems: (count) =>
      `if (run !== undefined) run.countItems(${count});` +
      `else if ((items += ${count}) > ${Number(environment.limits.maxItems)}) ${run}.countItems(0);`,
  });
  const { code } = unroller;
  const newRun = (options: CallOptions, isSync: boolean, items: number): Run =>
    new Run(environment, options, isSync, items);
  const shape = code.ref(steps.shape);
  const frameOf = (owner: string): string => `${code.ref(rootFrame)}(${owner}, ${shape}, input, mode, data)`;
  code.add(
    `if (!(${unroller.isObject('input')})) return ${code.ref(otherwise)}(input, options, isSync, mode);`,
    `const newRun = ${code.ref(newRun)};`,
    'let run, frame, data, errors, message, items = 0;',
    'try {',
  );
  const [open, standIn] = [`(frame ??= ${frameOf(run)})`, frameOf('newRun(options, isSync, 0)')];
  const refusals = steps.hidesFailedData ? rootRefusals(code, run) : undefined;
  unroller.addObject(steps, { input: 'input', data: 'data', frame: 'frame', open, standIn, refusals, level: 0 });
  code.add(
    `} catch (error) { return ${code.ref(stopped)}(${run}, error); }`,
    `return run === undefined ? ${code.ref(passed)}(value) : ${code.ref(conclude)}(run, value, ${shape}, input, mode);`,
  );
  return code.compile<Start>('generatedValidator', 'input, options, isSync, mode');
}

/** Validates the new objects of the root list in one loop, which spares each row a call. */
export function generateRows(steps: ObjectSteps, planner: StepsFinder): Rows | undefined {
  const unroller = new Unroller(planner, withRun('true', '0'));
  const { code } = unroller;
  const list = { frame: 'list', open: 'list', level: 0 };
  code.add('const { run, mode } = list;');
  unroller.addLoop('inputs', 'values', list, 'step', (index, store, onSignal) => {
    code.add(`if (${unroller.isObject('raw')}) {`);
    unroller.addChild(steps, list, index, (data) => `${store(data)} continue;`);
    code.add(
      `} else value = step(raw, list, ${index});`,
      `if (value instanceof ${code.ref(Signal)}) { ${onSignal} } else ${store('value')}`,
    );
  });
  code.add('return value;');
  return code.compile<Rows>('generatedRowValidator', 'list, inputs, values, step');
}
