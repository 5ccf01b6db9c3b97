import type { Column, SQL, Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
import type { StoredColumn, StoredIndex, StoredModel, StoredRelation } from '../sql/plain-table';
import { getOrCreate } from '../../core/support/objects';
import { columnTypeOf } from './column-types';
import { constantDefault, hasMadeDefault } from './defaults';
import { orm } from './packages';
import { holderOf, linksOf, type Link } from './relations';
import type { Schema } from './schema';
import { configOf, isCounter } from './table-config';
import { conversionsOf, type Codecs, type Conversions } from './values';

/** Drizzle's own dialect object, which knows the casing of names and the driver's conversions. */
export interface Spelling {
  /** In 0.45, where the casing is an option of `drizzle()`. */
  readonly casing?: { getColumnCasing(column: Column): string };
  readonly codecs?: Codecs;
  sqlToQuery?(query: SQL, source: 'indexes'): { sql: string };
}

export interface DrizzleColumn extends StoredColumn, Conversions {
  readonly declared: Column;
  /** Only the database may give it a value. */
  readonly isComputed: boolean;
}

export interface DrizzleModel extends StoredModel {
  readonly model: Table;
  readonly columns: readonly DrizzleColumn[];
}

const NO_DATABASE: Spelling = {};
const catalogs = new WeakMap<Schema, WeakMap<Spelling, Catalog>>();

/** Describes the tables of one schema. `ModelSerializer` needs no database for that. */
export class Catalog {
  private readonly models = new Map<Table, DrizzleModel>();

  private constructor(
    readonly schema: Schema,
    private readonly spelling: Spelling,
  ) {}

  static of(schema: Schema, spelling = NO_DATABASE): Catalog {
    const bySpelling = getOrCreate(catalogs, schema, () => new WeakMap<Spelling, Catalog>());
    return getOrCreate(bySpelling, spelling, () => new Catalog(schema, spelling));
  }

  describe(table: Table): DrizzleModel {
    return getOrCreate(this.models, table, () => {
      const { path, primaryKey, columns } = configOf(table);
      return {
        model: table,
        name: nameOfModel(table),
        path,
        primaryKey,
        columns: Object.keys(columns).map((property) => this.column(table, property)),
        relations: linksOf(this.schema, table).map((link) => this.relation(table, link)),
        uniqueIndexes: this.uniqueIndexes(table),
        dependents: this.dependents(table),
      };
    });
  }

  private column(table: Table, property: string): DrizzleColumn {
    const { columns, dialect, primaryKey } = configOf(table);
    const declared = columns[property];
    const type = columnTypeOf(declared, dialect);
    const link = linksOf(this.schema, table).find(
      ({ from, heldBy, through, isLoose }) =>
        !heldBy && !through && !isLoose && from.length === 1 && from[0] === property,
    );
    const { defaultFn } = declared;
    const isKey = primaryKey.includes(property);
    // SQLite numbers the rows by a lone integer key, unless that is another row's.
    const isRowId =
      dialect.hasRowId && declared.getSQLType() === 'integer' && type.holds === 'number' && declared.primary;
    const counts = (isCounter(declared) || isRowId) && !link && !defaultFn;
    const isComputed = declared.generated !== undefined || (counts && isKey);
    // A moment in a key is data, which only defaults to now.
    const isMadeKey =
      isKey && !link && !/^date|^timestamp/.test(type.type) && type.holds !== 'Date' && hasMadeDefault(declared);
    return {
      ...type,
      ...conversionsOf(declared, type, dialect, this.spelling.codecs),
      declared,
      property,
      name: this.nameOf(declared),
      isNullable: !declared.notNull && !isKey,
      hasDefault: declared.hasDefault && !(link && (isRowId || isCounter(declared))),
      default: constantDefault(declared, type),
      isComputed,
      isGenerated:
        isComputed ||
        counts ||
        declared.onUpdateFn !== undefined ||
        (declared as { hasOnUpdateNow?: boolean }).hasOnUpdateNow === true ||
        isMadeKey,
      ignoresCase: type.type === 'citext',
      references: link && { target: () => this.describe(link.target), column: link.to[0] },
    };
  }

  private nameOf(column: Column): string {
    return this.spelling.casing?.getColumnCasing(column) ?? column.name;
  }

  private relation(table: Table, link: Link): StoredRelation {
    const { property, kind, heldBy, from, to, through, refusal, isImplied, isLoose } = link;
    const holdsKey = !heldBy && !through;
    const namesOf = (properties: string[]): string[] =>
      properties.map((one) => this.nameOf(configOf(through!.table).columns[one]));
    return {
      property,
      kind,
      heldBy,
      isImplied,
      isLoose,
      isOwner: holdsKey && !isImplied,
      isNullable: !holdsKey || from.some((one) => !configOf(table).columns[one].notNull),
      foreignKey: holdsKey ? from.map((column, index) => ({ column, references: to[index] })) : [],
      ownColumns: from,
      targetColumns: to,
      junction: through && {
        model: through.table,
        path: configOf(through.table).path,
        ownColumns: namesOf(through.from),
        targetColumns: namesOf(through.to),
      },
      target: () => {
        if (refusal) throw new DefinitionError(`The relation ${nameOfModel(table)}.${property} ${refusal}`);
        return this.describe(link.target);
      },
    };
  }

  private uniqueIndexes(table: Table): StoredIndex[] {
    const { primaryKey, uniques } = configOf(table);
    const declared = uniques.map(({ name, properties, where, expression }) => ({
      name,
      properties,
      where: where && this.spelling.sqlToQuery?.(orm().sql`${where}`.inlineParams(), 'indexes').sql,
      isPartial: where !== undefined || expression === 'other',
      ignoresCase: expression === 'lower',
    }));
    const isKeyChosen = !primaryKey.some((property) => this.column(table, property).isGenerated);
    return [...(isKeyChosen ? [{ properties: primaryKey }] : []), ...declared].filter(
      ({ properties }) => properties.length > 0,
    );
  }

  private dependents(table: Table): DrizzleModel['dependents'] {
    return [...this.schema.keys()].flatMap((model) =>
      configOf(model)
        .foreignKeys.filter(({ target, onDelete = '' }) => target === table && /^(?:cascade|set )/.test(onDelete))
        .map((key) => ({
          model,
          relation: holderOf(linksOf(this.schema, model), key)!.property,
          onDelete: key.onDelete === 'cascade' ? ('cascade' as const) : ('unlink' as const),
        })),
    );
  }
}
