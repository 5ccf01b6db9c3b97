import type { Table } from 'drizzle-orm';
import type { RelationInfo } from '../../core/contracts/store';
import { nameOfModel } from '../../core/support/model-names';
import { getOrCreate } from '../../core/support/objects';
import { hasMadeDefault } from './defaults';
import type { DeclaredRelation, Schema } from './schema';
import { configOf, isCounter, isWhole, leadsToItself } from './table-config';

interface Ends {
  readonly from: string[];
  readonly target: Table;
  readonly to: string[];
}

/** A relation with what Drizzle leaves unsaid: its kind, and which side has the foreign key. */
export interface Link extends Ends, Pick<DeclaredRelation, 'property' | 'through' | 'refusal'> {
  readonly kind: RelationInfo['kind'];
  readonly heldBy?: string;
  /** It stands for a foreign key that no relation is declared for. */
  readonly isImplied?: boolean;
  /** Its columns may hold what no row of the target has, so they are not checked against it. */
  readonly isLoose?: boolean;
}

const known = new WeakMap<Schema, Map<Table, Link[]>>();

export function linksOf(schema: Schema, table: Table): Link[] {
  return getOrCreate(known, schema, () => resolve(schema)).get(table)!;
}

/** The relation of a table that has this foreign key. */
export function holderOf(links: Link[], ends: Ends): Link | undefined {
  return links.find((link) => !link.heldBy && !link.through && isSame(link, ends));
}

function resolve(schema: Schema): Map<Table, Link[]> {
  const links = new Map([...schema.keys()].map((table) => [table, [] as Link[]]));
  const holder = (table: Table, ends: Ends): Link => {
    const own = links.get(table)!;
    const property = `${ends.from.join('+')}:${nameOfModel(ends.target)}`;
    return holderOf(own, ends) ?? own[own.push({ ...ends, property, kind: toOne(table, ends), isImplied: true }) - 1];
  };

  const farSides: [Table, DeclaredRelation, Ends][] = [];
  for (const [table, relations] of schema) {
    for (const relation of relations) {
      const { property, target, through, isMany } = relation;
      const columns = relation.refusal ? undefined : (relation.columns ?? reversed(schema, table, relation));
      const own = links.get(table)!;
      if (hidesColumn(table, property, columns)) continue;
      if (!columns) {
        const refusal =
          relation.refusal ?? 'has no columns. Give its reverse fields and references, and both one relationName.';
        own.push({
          property,
          kind: isMany ? 'one-to-many' : 'one-to-one',
          heldBy: property,
          from: [],
          target,
          to: [],
          refusal,
        });
        continue;
      }
      const ends = { ...columns, target };
      if (through) own.push({ ...ends, property, kind: 'many-to-many', through });
      else if (isMany || !relation.columns || holdsForeignKey(table, ends) === false)
        farSides.push([table, relation, ends]);
      else own.push({ ...ends, property, kind: toOne(table, ends) });
    }
  }
  for (const [table, { property, isMany }, ends] of farSides) {
    const heldBy = holder(ends.target, opposite(table, ends)).property;
    links.get(table)!.push({ ...ends, property, kind: isMany ? 'one-to-many' : 'one-to-one', heldBy });
  }
  for (const table of schema.keys()) for (const key of configOf(table).foreignKeys) holder(table, key);
  return new Map(
    [...links].map(([table, own]) => [table, own.map((link) => ({ ...link, isLoose: isLoose(links, table, link) }))]),
  );
}

/** A row has one value under a name. A relation may share the name of its own foreign key, and no other column's. */
function hidesColumn(table: Table, property: string, ends: DeclaredRelation['columns']): boolean {
  return Object.hasOwn(configOf(table).columns, property) && !isSameList(ends?.from ?? [], [property]);
}

/** The foreign key that the table declares outranks any relation. Without one, the relations must leave no doubt. */
function isLoose(links: Map<Table, Link[]>, table: Table, link: Link): boolean {
  if (link.heldBy || link.through || isForeignKey(table, link)) return false;
  const hasRival = links
    .get(table)!
    .some((other) => !other.heldBy && !other.through && isSameList(other.from, link.from) && !isSame(other, link));
  const isClaimedByBoth = holderOf(links.get(link.target)!, opposite(table, link)) !== undefined;
  return hasRival || isClaimedByBoth || leadsToItself(table, link);
}

function isForeignKey(table: Table, ends: Ends): boolean {
  return configOf(table).foreignKeys.some((key) => isSame(key, ends));
}

/** The columns of a relation that leaves them to the one relation back. */
function reversed(schema: Schema, table: Table, { target, alias }: DeclaredRelation): DeclaredRelation['columns'] {
  const back = schema
    .get(target)!
    .filter((one) => one.target === table && one.columns && (!alias || one.alias === alias));
  const [{ columns } = {}, ...others] = back.length > 1 ? back.filter((one) => one.alias === alias) : back;
  return columns && others.length === 0 ? { from: columns.to, to: columns.from } : undefined;
}

/**
 * Either side of a one-to-one relation may list the columns, and the database need not have the foreign key.
 * `undefined` where nothing tells the sides apart.
 */
function holdsForeignKey(table: Table, ends: Ends): boolean | undefined {
  const signsOf = (own: Table, side: Ends): boolean[] => {
    const { primaryKey, columns } = configOf(own);
    const { from, to } = side;
    const isMade = from.some((property) => isCounter(columns[property]) || hasMadeDefault(columns[property]));
    // As `clubId` is named after `id`.
    const isNamedAfterOther = from.every(
      (property, index) =>
        property.length > to[index].length && property.toLowerCase().endsWith(to[index].toLowerCase()),
    );
    return [isForeignKey(own, side), !isUnique(own, from), !isSameList(primaryKey, from), !isMade, isNamedAfterOther];
  };
  const [here, there] = [signsOf(table, ends), signsOf(ends.target, opposite(table, ends))];
  // The strongest sign that only one side shows decides.
  return here.find((sign, index) => sign !== there[index]);
}

function toOne(table: Table, { from }: Ends): Link['kind'] {
  return isUnique(table, from) ? 'one-to-one' : 'many-to-one';
}

function isUnique(table: Table, properties: string[]): boolean {
  const { primaryKey, uniques } = configOf(table);
  return [primaryKey, ...uniques.filter(isWhole).map((unique) => unique.properties)].some(
    (key) => key.length > 0 && key.every((property) => properties.includes(property)),
  );
}

function opposite(table: Table, { from, to }: Ends): Ends {
  return { from: to, target: table, to: from };
}

function isSame(left: Ends, right: Ends): boolean {
  const pairs = ({ from, to }: Ends): string[] => from.map((property, index) => `${property} ${to[index]}`);
  return left.target === right.target && isSameList(pairs(left), pairs(right));
}

function isSameList(left: string[], right: string[]): boolean {
  return left.length === right.length && left.every((item) => right.includes(item));
}
