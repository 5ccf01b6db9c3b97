import { problem } from '../../errors/problem';
import { relatedIdentity } from '../../plan/keys';
import type { BoundField } from '../../plan/shape';
import { isPlainObject, isRecord } from '../../support/objects';
import { FAILED, Signal } from '../../support/signal';
import { identityOf } from '../../support/values';
import type { Frame } from '../frame';
import { reportOnValue } from '../report';
import type { Run } from '../run';

export const REPEATED = problem('unique.repeat');

/** Reports each item of a list that equals an earlier one. Items that have failed are no part of `values`. */
export function refuseRepeats(item: BoundField, values: unknown[], list: Frame): unknown {
  const seen = new Set<string>();
  values.forEach((value, index) => {
    if (value instanceof Signal) return;
    const content = contentOf(value, item, list.run);
    if (seen.has(content)) {
      reportOnValue(list, index, REPEATED, item);
      list.failed = true;
    }
    seen.add(content);
  });
  return list.failed ? FAILED : values;
}

/** Text that is the same for equal values. Unlike for `identityOf`, 1 is not '1', and nested objects count by their fields. */
function contentOf(value: unknown, field: BoundField | undefined, run: Run): string {
  if (Array.isArray(value)) return `[${value.map((item) => contentOf(item, field?.child, run)).join()}]`;
  if (typeof value === 'string' && field?.type.kind === 'scalar' && field.type.identify)
    return field.type.identify(value as never);
  if (!isRecord(value)) return typeof value + identityOf(value);
  if (field?.type.kind === 'related' && !field.type.keepsKey) return relatedIdentity(field.type, run.store, value);
  const { shapes } = run.environment;
  const type = isPlainObject(value) ? undefined : (Object.getPrototypeOf(value) as object).constructor;
  const shape = shapes.isDto(type) ? shapes.of(type) : undefined;
  if (type && !shape) return identityOf(value);
  const parts = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${contentOf(value[key], shape?.declared.get(key) ?? field?.child, run)}`);
  return `${type?.name ?? ''}{${parts.join()}}`;
}
