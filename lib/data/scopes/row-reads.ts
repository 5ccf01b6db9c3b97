import type { Frame } from '../../core/engine/frame';
import type { BoundField, BoundUnique, Shape } from '../../core/plan/shape';
import { classesOf, type Shapes } from '../../core/plan/shapes';
import { getOrCreate } from '../../core/support/objects';

/** Which stored rows the validation of a class, and of the classes in it, may depend on. */
export interface RowReads {
  /** The objects that it updates. */
  readonly instances: boolean;
  /** The rows that its related fields look up. */
  readonly links: boolean;
}

const known = new WeakMap<Shape, RowReads>();

/** The rules of any enclosing class may see a row, so the class at the root decides. */
export function rowReadsAt(frame: Frame): RowReads {
  let root = frame.owner!;
  while (root.parent?.owner) root = root.parent.owner;
  return rowReadsOf(root.shape!, root.run.environment.shapes);
}

/** Nothing tells which values a user's function reads, so a class with any such function may have read them all. */
function rowReadsOf(shape: Shape, shapes: Shapes): RowReads {
  return getOrCreate(known, shape, () => {
    const reached = new Set([shape]);
    for (const one of reached) {
      const inputs = { ...one, fields: one.fields.filter((field) => field.readsInput) };
      for (const dto of classesOf(inputs)) reached.add(shapes.of(dto));
    }
    const all = [...reached];
    const fields = all.flatMap((one) => one.fields.filter((field) => field.readsInput)).flatMap(withParts);
    const runsUserCode = all.some(hasClassCode) || fields.some(hasFieldCode);
    const comparesWithStored =
      all.some(({ together }) => together.length > 0) || fields.some(({ options }) => options.createOnly);
    return {
      instances: runsUserCode || comparesWithStored,
      links: runsUserCode && fields.some(({ type }) => type.kind === 'related'),
    };
  });
}

function withParts(field: BoundField): BoundField[] {
  return [field, ...[...(field.child ? [field.child] : []), ...field.parts].flatMap(withParts)];
}

function hasClassCode({ prepare, hook, create, update, plugin, rules, together }: Shape): boolean {
  return Boolean(prepare ?? hook ?? create ?? update ?? plugin) || rules.length > 0 || together.some(asksUser);
}

function hasFieldCode({ type, options, hook, rules, uniques }: BoundField): boolean {
  return (
    Boolean(hook ?? options.when ?? options.requiredIf) ||
    typeof options.default === 'function' ||
    (type.kind === 'related' && type.scope !== undefined) ||
    rules.length > 0 ||
    uniques.some(asksUser)
  );
}

function asksUser({ scope, lookup }: BoundUnique): boolean {
  return Boolean(scope ?? lookup);
}
