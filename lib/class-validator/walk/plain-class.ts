import { PARTIAL, TRACED, type Frame } from '../../core/engine/frame';
import { FAILED, Pending } from '../../core/support/signal';
import { SourceCode } from '../../core/support/source-code';
import type { Outcome, PropertyCheck } from './property-check';
import type { Sweeper } from './unknown-keys';

/** Checks the instance in `frame.data`. Gives the data, `FAILED` or a `Pending`. */
export type Walk = (frame: Frame) => unknown;

/** The walk of a class that has nothing but class-validator's decorators, and so no phase but the first. */
export function plainWalk(checks: readonly PropertyCheck[], sweeper: Sweeper, compile: boolean): Walk {
  function walkFrom(start: number, frame: Frame): unknown {
    for (let index = start; index < checks.length; index++) {
      const check = checks[index];
      const outcome = check.run(frame.data[check.property], frame);
      if (outcome instanceof Pending) return resume(index, outcome, frame);
      if (outcome === FAILED) frame.failed = true;
    }
    return frame.failed ? FAILED : frame.data;
  }

  /** Takes the outcome of the property at `index`, and does the rest. */
  function resume(index: number, outcome: Outcome, frame: Frame): unknown {
    if (outcome instanceof Pending) return outcome.chain((late) => resume(index, late, frame));
    if (outcome === FAILED) frame.failed = true;
    return walkFrom(index + 1, frame);
  }

  const walk: Walk = (frame) => {
    sweeper.sweep(frame);
    return walkFrom(0, frame);
  };
  return (compile && sweeper.known.size > 0 && generateWalk(checks, sweeper, walk, resume)) || walk;
}

/** Unrolls the walk for as long as all passes. It asks each constraint once, and leaves any other verdict to its check. */
function generateWalk(
  checks: readonly PropertyCheck[],
  sweeper: Sweeper,
  walk: Walk,
  resume: (index: number, outcome: Outcome, frame: Frame) => unknown,
): Walk | undefined {
  const code = new SourceCode();
  code.add(
    `if (frame.mode & ${PARTIAL | TRACED}) return ${code.ref(walk)}(frame);`,
    'const object = frame.data;',
    'let value, verdict, outcome;',
    'for (const key in object) {',
    `if (${[...sweeper.known].map((key) => `key === ${code.key(key)}`).join(' || ')}) continue;`,
    `${code.ref(sweeper)}.sweep(frame);`,
    'break;',
    '}',
  );
  checks.forEach((check, index) => {
    const self = code.ref(check);
    const asked = check.constraints.map(
      ({ ask }, at) =>
        `(verdict = ${code.ref(ask)}(value, object)) !== true ? ${self}.askFrom(${at}, verdict, value, frame) :`,
    );
    code.add(
      `value = object[${code.key(check.property)}];`,
      `outcome = value === undefined || value === null${check.rules.awaitsValue ? ' || value instanceof Promise' : ''} ? ${self}.run(value, frame) :`,
      check.rules.conditions.length > 0 ? `!${self}.isWanted(value, frame) ? undefined :` : '',
      ...asked,
      check.nested ? `${code.ref(check.nested)}(value, frame);` : 'undefined;',
      `if (outcome !== undefined) return ${code.ref(resume)}(${index}, outcome, frame);`,
    );
  });
  code.add(`return frame.failed ? ${code.ref(FAILED)} : object;`);
  return code.compile<Walk>('generatedConstraints', 'frame');
}
