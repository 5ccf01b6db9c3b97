// What start-up can tell of a class by comparing it with its model.
import type { Model, ModelInfo, Store } from '../../core/contracts/store';
import { isLate } from '../../core/output/late-values';
import type { Environment } from '../../core/plan/environment';
import { methodsOf } from '../../core/plan/hooks';
import type { BoundField, Shape } from '../../core/plan/shape';
import { classesIn } from '../../core/plan/shapes';
import { nameOfModel } from '../../core/support/model-names';
import { closestName, suggest } from '../../core/support/names';
import type { Class } from '../../core/support/objects';
import { countedRelation, isCount } from '../loading/late-fields';
import { modelAlong, pathOf, placesWithin, type ShapePlace } from '../loading/model-paths';
import { matchedField } from '../lookups/shared-rows';
import { UNIQUE_PROPERTIES, type HasUniqueProperties } from './uniqueness';

/** The warnings for a class that is read from input. A mistake that no program could mean is thrown. */
export function inputWarnings({ shapes }: Environment, shape: Shape): string[] {
  for (const field of shape.fields)
    if (field.options.matchBy !== undefined) for (const dto of classesIn(field)) matchedField(field, shapes.of(dto));

  const unique = (shape.meta as HasUniqueProperties)[UNIQUE_PROPERTIES];
  const hasLostCheck = ({ property, source, readsInput, uniques, holdsObjects }: BoundField): boolean =>
    readsInput && !holdsObjects && source === property && uniques.length === 0 && unique?.includes(property) === true;
  return shape.fields
    .filter(hasLostCheck)
    .map(
      ({ label, property }) =>
        `${label} replaces a generated field, and with it the check that its column is unique. Add @Unique(), or overrides: { ${property}: { unique: false } } if that is meant.`,
    );
}

/** The warnings for a class that is written out, and for those that it holds. A mistake that no program could mean is thrown. */
export function outputWarnings({ shapes, store: fixed }: Environment, dto: Class, store = fixed): string[] {
  const places = placesWithin(shapes, tolerant(store), shapes.of(dto), {});
  return [...new Set(places.flatMap((place) => [...unusedMethods(place.shape), ...sourceWarnings(store, place)]))];
}

const UNKNOWN: ModelInfo = { primaryKey: [], generatesKey: false, columns: [], relations: {} };

/** The application may connect its database later, or take these rows from elsewhere. */
function tolerant(store: Store | undefined): Pick<Store, 'describe'> {
  return {
    describe(model) {
      try {
        return store?.describe(model) ?? UNKNOWN;
      } catch {
        return UNKNOWN;
      }
    },
  };
}

/** One with a parameter is refused when the class is bound. One without may be a helper. */
function unusedMethods({ dto, model, plugin }: Shape): string[] {
  const hasMethod = (['instance', 'static'] as const).some((side) => methodsOf(dto, side).has('toRepresentation'));
  if (!hasMethod || dto === model || plugin) return [];
  return [
    `${dto.name}.toRepresentation would never run. Write static represent(output, object, info) instead, or rename it.`,
  ];
}

function sourceWarnings(given: Store | undefined, { shape, model, prefix }: ShapePlace): string[] {
  const store = tolerant(given);
  if (model === undefined || store.describe(model).columns.length === 0) return [];
  return shape.fields.flatMap((field) => {
    if (field.writesOutput && isCount(field)) countedRelation(given!, model, field, prefix);
    const { readsInput, writesOutput, getter, generated, options, source, transformation } = field;
    const mayBeMissing =
      options.required === false || transformation.toPlain.length > 0 || source in shape.dto.prototype;
    if (readsInput || !writesOutput || getter || isLate(field) || generated.note || mayBeMissing) return [];
    return missingSource(store, model, field, prefix) ?? [];
  });
}

function missingSource(
  store: Pick<Store, 'describe'>,
  root: Model,
  field: BoundField,
  prefix: string,
): string | undefined {
  const { model, path, passed } = modelAlong(store, root, pathOf(field, prefix));
  const { columns, relations, virtual = [] } = store.describe(model);
  const names = [...columns, ...Object.keys(relations), ...virtual];
  const [first] = path.split('.');
  // A path may go on inside a JSON column, or end at an embedded object or at the length of a list.
  const isStored = names.some((name) => path.startsWith(`${name}.`) || name.startsWith(path));
  const isOfList = passed.length > 0 && (first in Array.prototype || /^\d+$/.test(first));
  if (path === '' || columns.length === 0 || isStored || isOfList || isMemberOf(model, first)) return undefined;
  // A query often adds an attribute such as a total, so a property that is its own source must look like a slip.
  const missing = path.slice(0, -1);
  if (field.source === field.property && closestName(missing, names) === undefined) return undefined;
  return `${field.label} reads "${field.source}", but ${nameOfModel(model)} has no "${missing}". ${suggest(missing, names)} If your own code adds it, say so with required: false.`;
}

/** Whether the class of the rows has such a getter, method or property. */
function isMemberOf(model: Model, name: string): boolean {
  if (typeof model !== 'function') return false;
  try {
    return name in (model.prototype as object) || name in new (model as new () => object)();
  } catch {
    return false;
  }
}
