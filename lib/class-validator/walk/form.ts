import type { Run } from '../../core/engine/run';
import { FormReader, formNodeOf, isFormContainer } from '../../core/forms/form-reader';
import type { Environment } from '../../core/plan/environment';
import { ownFieldsOf, type Shape } from '../../core/plan/shape';
import { isPlainObject, setOwn, type Row } from '../../core/support/objects';

/** Reads a form for the fieldwise fields of a class. The other properties get what the parser gave, as it is. */
export function formReaderOf(shape: Shape, environment: Environment): (form: unknown, run: Run) => unknown {
  const fields = ownFieldsOf(shape);
  const ownPart = { ...shape, fields, plugin: undefined };
  const isOwn = (name: string): boolean =>
    fields.some(({ key }) => name.startsWith(key) && ['', '[', '.'].includes(name.charAt(key.length)));

  return (form, run) => {
    const read = (): unknown => new FormReader(environment, run.options.action).read(form, ownPart, false);
    if (isFormContainer(form)) return read();
    if (fields.length === 0 || !isPlainObject(form) || formNodeOf(form)) return form;
    const input = read() as Row;
    for (const name of Object.keys(input)) if (!isOwn(name)) delete input[name];
    for (const name of Object.keys(form)) if (!isOwn(name)) setOwn(input, name, form[name]);
    return input;
  };
}
