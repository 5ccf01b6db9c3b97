import type { CollectionType } from '../../contracts/field';
import { Failure, failure } from '../../errors/problem';
import { NOT_A_LIST } from '../../fields/bounds';
import { writeText } from '../../fields/text';
import { splitList } from '../../plan/separated-lists';
import type { BoundField } from '../../plan/shape';
import { isPlainObject, setOwn, type Row } from '../../support/objects';
import { after, FAILED, Pending, Signal } from '../../support/signal';
import type { Frame, Key, ValueStep } from '../frame';
import { report } from '../report';
import { pipe } from './compose';
import { refuseRepeats, REPEATED } from './repeats';

const NOT_A_DICTIONARY = failure('not_a_dict');

export function listStep(
  field: BoundField,
  { bounds, many, separator, unique }: CollectionType,
  item: ValueStep,
): ValueStep {
  const addsLevel = !field.child!.holdsObjects;
  const isFlat = many && field.child!.type.kind === 'related';
  const splits = separator !== undefined && field.options.convert !== false;
  const step: ValueStep = (input, frame, key) => {
    if (!Array.isArray(input))
      return splits && typeof input === 'string'
        ? step(splitList(input, field, frame.run.environment.limits), frame, key)
        : NOT_A_LIST;
    const refused = bounds.before(input.length);
    if (refused !== undefined) return refused;
    frame.run.countItems(input.length);
    const values = new Array<unknown>(input.length);
    const list = frame.openCollection(key, values, addsLevel);
    frame.run.checkDepth(list.depth);
    if (isFlat) list.note().isFlat = true;
    const filled = fill(list, input, values, item);
    return withMinimum(unique ? withoutRepeats(filled, field, values, list) : filled, bounds.after(input.length));
  };
  return step;
}

function withoutRepeats(filled: unknown, { child }: BoundField, values: unknown[], list: Frame): unknown {
  return after(filled, () => refuseRepeats(child!, values, list));
}

export function dictionaryStep({ bounds }: CollectionType, item: ValueStep, keyStep?: ValueStep): ValueStep {
  return (input, frame, key) => {
    if (!isPlainObject(input)) return NOT_A_DICTIONARY;
    const keys = Object.keys(input).filter((name) => input[name] !== undefined);
    const refused = bounds.before(keys.length);
    if (refused !== undefined) return refused;
    frame.run.countItems(keys.length);
    const dictionary = frame.openCollection(key, {}, true);
    frame.run.checkDepth(dictionary.depth);
    dictionary.note().keys = keys;

    const values = new Array<unknown>(keys.length);
    const valueAt: ValueStep = (name) => item(input[name as string], dictionary, name as string);
    const itemAt = keyStep ? pipe(convertingKeys(keyStep, dictionary), valueAt) : valueAt;
    const filled = after(fill(dictionary, keys, values, itemAt), (outcome) => {
      if (outcome === FAILED) return FAILED;
      keys.forEach((name, index) =>
        setOwn(dictionary.data, dictionary.notes?.convertedKeys?.get(name) ?? name, values[index]),
      );
      return dictionary.data satisfies Row;
    });
    return withMinimum(filled, bounds.after(keys.length));
  };
}

/** Checks each key of one dictionary, and notes what it becomes. Two keys may not become the same. */
function convertingKeys(keyStep: ValueStep, dictionary: Frame): ValueStep {
  const convertedKeys = (dictionary.note().convertedKeys = new Map<Key, string>());
  const taken = new Set<string>();
  return (name) =>
    after(keyStep(name, dictionary, name as string), (value) => {
      if (value instanceof Signal) return value;
      const written = value === null ? name : writeText(value);
      const text = (typeof written === 'string' ? written : name) as string;
      if (taken.has(text)) return report(dictionary, name as string, REPEATED);
      taken.add(text);
      convertedKeys.set(name as string, text);
      return name;
    });
}

function withMinimum(filled: unknown, tooShort: Failure | undefined): unknown {
  if (tooShort === undefined) return filled;
  return after(filled, (value) => (value === FAILED ? FAILED : new Failure(tooShort.problems, value)));
}

/** Runs `step` on each input in order, and gives `values` or `FAILED`. */
export function fill(list: Frame, inputs: unknown[], values: unknown[], step: ValueStep): unknown {
  for (let index = 0; index < inputs.length; index++) {
    const value = step(inputs[index], list, index);
    if (!(value instanceof Signal)) values[index] = value;
    else if (value instanceof Pending) return fillWhileWaiting(list, inputs, values, step, index, value);
    else list.failed = true;
  }
  return list.failed ? FAILED : values;
}

/** Starts further items while earlier ones wait, as far as the scheduler has room. */
export function fillWhileWaiting(
  list: Frame,
  inputs: unknown[],
  values: unknown[],
  step: ValueStep,
  first: number,
  waiting: Pending,
): Pending {
  const scheduler = list.run.schedule();
  const done = new Pending();
  // The count starts at one for this loop itself, so that the list cannot finish before all items have started.
  let open = 1;

  const close = (): void => {
    if (--open === 0) done.settle(list.failed ? FAILED : values);
  };
  const store = (index: number, value: unknown): void => {
    if (value instanceof Pending) {
      open++;
      value.listener = (settled) => {
        store(index, settled);
        close();
      };
    } else if (value instanceof Signal) list.failed = true;
    else values[index] = value;
  };
  const startFrom = (start: number): void => {
    for (let index = start; index < inputs.length; index++) {
      if (scheduler.isFull) return scheduler.park(() => startFrom(index));
      store(index, step(inputs[index], list, index));
    }
    close();
  };

  store(first, waiting);
  startFrom(first + 1);
  return done;
}
