import type { Declaration, UniqueOptions } from '../../core/contracts/declarations';
import type { Model } from '../../core/contracts/store';
import { uniqueRule } from '../lookups/unique-rules';
import { getOwn, type Row } from '../../core/support/objects';
import {
  columnNamed,
  foreignKeyColumn,
  relationBehind,
  type ModelDescription,
  type UniqueIndex,
} from '../model/description';

export interface UniquenessRecipe {
  /** The model's own description, or that of a class that is embedded in it. */
  source: ModelDescription;
  model: Model;
  /** Leads from the model to `source`. */
  prefix: string;
  overrides: Readonly<Record<string, Row | undefined>>;
}

/** The key under which a model's class tells its subclasses which of its fields check that their column is unique. */
export const UNIQUE_PROPERTIES = Symbol('fieldwise.uniqueProperties');

export interface HasUniqueProperties {
  [UNIQUE_PROPERTIES]?: readonly string[];
}

/** Mirrors each index that the class can write to as a `@Unique` or a `@UniqueTogether`. */
export function addUniqueness(
  { source, model, prefix, overrides }: UniquenessRecipe,
  declaration: Declaration,
  indexes: UniqueIndex[],
): void {
  const isWritable = (path: string): boolean => {
    const field = declaration.properties.get(path.split('.')[0])?.field;
    return field !== undefined && !field.options.readOnly;
  };
  // An index may name a relation or its foreign key column, and the class may have the other.
  const nameInClass = (path: string): string => {
    const relation = relationBehind(source, path) ?? source.relations.find(({ property }) => property === path);
    const foreignKey = relation && foreignKeyColumn(source, relation)?.property;
    return foreignKey !== undefined && isWritable(foreignKey) ? foreignKey : (relation?.property ?? path);
  };
  // Of two indexes on the same properties, the one that ignores case refuses more.
  const distinct = new Map(
    [...indexes.filter((index) => !index.ignoresCase), ...indexes.filter((index) => index.ignoresCase)].map((index) => {
      const paths = index.properties.map(nameInClass);
      return [[...paths].sort().join(), { paths, options: index.ignoresCase && { caseInsensitive: true } }];
    }),
  );

  for (const { paths, options } of distinct.values()) {
    const [first] = paths;
    const isWithinEmbedded = first.includes('.') && paths.every((path) => path.startsWith(`${first.split('.')[0]}.`));
    if (!paths.some(isWritable) || isWithinEmbedded) continue;
    if (paths.length === 1) {
      const unique = getOwn(overrides, first)?.unique as UniqueOptions | false | undefined;
      if (unique !== false)
        declaration.properties
          .get(first)!
          .uniques.push(uniqueRule({ model, column: prefix + first, ...options, ...unique }));
      continue;
    }
    const defaults = Object.fromEntries(paths.map((path) => [path, columnNamed(source, path)?.default]));
    // An index within an embedded class is left to `save`, which reports it in the same way.
    if (prefix === '')
      declaration.together.push({ ...uniqueRule({ model, ...options }), properties: paths, index: { defaults } });
  }
  for (const [property, { unique } = {}] of Object.entries(overrides)) {
    const uniques = declaration.properties.get(property)?.uniques;
    if (unique && uniques?.length === 0) uniques.push(uniqueRule({ model, ...(unique as UniqueOptions) }));
  }
  const checked = [...declaration.properties].filter(([, { uniques }]) => uniques.length > 0);
  (declaration.meta as HasUniqueProperties)[UNIQUE_PROPERTIES] = checked.map(([property]) => property);
}
