import { DefinitionError } from '../../core/errors/definition-error';
import { targetOf, type BoundField, type Shape } from '../../core/plan/shape';
import type { Shapes } from '../../core/plan/shapes';
import { conventionalHolder, nameOfModel } from '../../core/support/model-names';
import { getAttribute, isRecord, type Row } from '../../core/support/objects';
import { loadedAttribute } from '../../core/support/relations';

/**
 * Nothing can load the relations of rows whose model the store does not know. One that is missing would be written as
 * `null` or left out, as though the row had none.
 */
export function refuseUnloadedRelations(shapes: Shapes, shape: Shape, given: unknown, seen = new Set<object>()): void {
  const rows = [given].flat().filter((row): row is Row => isRecord(row) && !seen.has(row) && Boolean(seen.add(row)));
  if (rows.length === 0) return;
  const { model } = shape;
  for (const field of shape.fields) {
    const item = field.child ?? field;
    const target = targetOf(item) && shapes.of(targetOf(item)!);
    if (!field.writesOutput || field.options.when || /[.*]/.test(field.source)) continue;
    const isRelation = model !== undefined && (item.type.kind === 'related' || target?.model !== undefined);
    const isStored = (row: Row): boolean => typeof model !== 'function' || row instanceof model;
    if (isRelation && rows.some((row) => isStored(row) && lacks(row, field))) {
      throw new DefinitionError(
        `${field.label}: the row's "${field.source}" is not loaded, and the store does not know ${nameOfModel(model)}. Load the relation, or give @SerializeWith the store of that model.`,
      );
    }
    if (target)
      refuseUnloadedRelations(
        shapes,
        target,
        rows.flatMap((row) => loadedAttribute(row, field.source)),
        seen,
      );
  }
}

/** A foreign key column is enough for a field that writes only the key. */
function lacks(row: Row, { source, type }: BoundField): boolean {
  if (loadedAttribute(row, source) !== undefined) return false;
  if (type.kind !== 'related' || type.represent || type.keyHolder === null) return true;
  return getAttribute(row, type.keyHolder ?? conventionalHolder(source)) === undefined;
}
