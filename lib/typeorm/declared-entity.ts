import { getMetadataArgsStorage } from 'typeorm';
import { lineageOf, type Class, type Row } from '../support/objects';

type Storage = ReturnType<typeof getMetadataArgsStorage>;
export type ColumnArgs = Storage['columns'][number];
export type RelationArgs = Storage['relations'][number];

export interface UniqueIndex {
  /** Property paths. */
  properties: string[];
  where: string | undefined;
}

/** What an entity's decorators say, with what it inherits. It needs no connection. */
export class DeclaredEntity {
  readonly columns: Map<string, ColumnArgs>;
  readonly embeddeds: Map<string, Storage['embeddeds'][number]>;
  readonly relations: Map<string, RelationArgs>;
  private readonly storage = getMetadataArgsStorage();

  constructor(readonly type: Class) {
    this.columns = this.byProperty(this.storage.columns);
    this.embeddeds = this.byProperty(this.storage.embeddeds);
    this.relations = this.byProperty(this.storage.relations);
  }

  get properties(): string[] {
    return [...new Set([...this.columns.keys(), ...this.embeddeds.keys(), ...this.relations.keys()])];
  }

  get primaryKey(): ColumnArgs[] {
    return [...this.columns.values()].filter(({ options }) => options.primary);
  }

  generationOf(property: string): string | undefined {
    return this.byProperty(this.storage.generations).get(property)?.strategy;
  }

  /** Whether this side of a relation has the foreign key or the junction table. */
  owns(property: string): boolean {
    const joins = this.own([...this.storage.joinColumns, ...this.storage.joinTables]);
    return (
      this.relations.get(property)?.relationType === 'many-to-one' ||
      joins.some((join) => join.propertyName === property)
    );
  }

  /** The relation whose foreign key a column is. */
  relationBehind(property: string): string | undefined {
    // A naming strategy may spell a column's name differently from its property.
    const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();
    const columnName = plain(this.columns.get(property)?.options.name ?? property);
    const joins = this.byProperty(this.storage.joinColumns);
    return [...this.relations.keys()].find((relation) => {
      const joinName = joins.get(relation)?.name;
      const isSingle = this.owns(relation) && this.relations.get(relation)!.relationType !== 'many-to-many';
      return (
        isSingle &&
        this.columns.has(property) &&
        (joinName === undefined ? columnName === plain(`${relation}Id`) : plain(joinName) === columnName)
      );
    });
  }

  /** The column that is declared as a relation's foreign key. */
  foreignKeyOf(relation: string): ColumnArgs | undefined {
    return [...this.columns.values()].find(({ propertyName }) => this.relationBehind(propertyName) === relation);
  }

  /** Whether a column tells the classes of single-table inheritance apart. */
  isDiscriminator(property: string): boolean {
    return this.own(this.storage.inheritances).some(({ column }) => (column?.name ?? 'type') === property);
  }

  /** The property of the related entity that a foreign key refers to, where it is named. */
  referencedBy(relation: string): string | undefined {
    return this.byProperty(this.storage.joinColumns).get(relation)?.referencedColumnName;
  }

  targetOf({ type }: RelationArgs): Class | undefined {
    const target: unknown = typeof type === 'function' ? (type as () => unknown)() : type;
    if (typeof target === 'function') return target as Class;
    const named = this.storage.tables.find((table) => table.name === target || (table.target as Class).name === target);
    return typeof named?.target === 'function' ? (named.target as Class) : undefined;
  }

  uniqueIndexes(): UniqueIndex[] {
    const declared = [
      ...this.own(this.storage.uniques),
      ...this.own(this.storage.indices).filter((index) => index.unique),
    ];
    const chosenKey = this.primaryKey.map(({ propertyName }) => propertyName);
    const implied = [
      ...(chosenKey.length > 0 && !chosenKey.some((property) => this.generationOf(property)) ? [chosenKey] : []),
      ...[...this.columns.values()].filter(({ options }) => options.unique).map(({ propertyName }) => [propertyName]),
      ...[...this.relations]
        .filter(([name, { relationType }]) => relationType === 'one-to-one' && this.owns(name))
        .map(([name]) => [name]),
    ];
    return [
      ...implied.map((properties) => ({ properties, where: undefined })),
      ...declared.map((index) => ({
        properties: this.pathsIn(index.columns),
        where: 'where' in index ? index.where : undefined,
      })),
    ].filter(({ properties }) => properties.length > 0);
  }

  private pathsIn(columns: Storage['indices'][number]['columns'] = []): string[] {
    const chosen = typeof columns === 'function' ? columns(this.pathMap('')) : columns;
    return Array.isArray(chosen) ? chosen.map(String) : Object.keys(chosen);
  }

  /** What TypeORM hands to `@Unique((entity) => [entity.a])`: the entity's shape, with each property's path as its value. */
  private pathMap(prefix: string): Row {
    const entries = this.properties.map((property) => {
      const embedded = this.embeddeds.get(property)?.type() as Class | undefined;
      return [property, embedded ? new DeclaredEntity(embedded).pathMap(`${prefix}${property}.`) : prefix + property];
    });
    return Object.fromEntries(entries) as Row;
  }

  private own<Args extends { target?: unknown }>(all: readonly Args[]): Args[] {
    return lineageOf(this.type).flatMap((type) => all.filter((args) => args.target === type));
  }

  private byProperty<Args extends { target: unknown; propertyName: string }>(all: readonly Args[]): Map<string, Args> {
    return new Map(this.own(all).map((args) => [args.propertyName, args]));
  }
}
