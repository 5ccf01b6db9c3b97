import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Values } from '../contracts/store';
import { isRecord, toList } from '../support/objects';
import { identityOf } from '../support/values';
import { keyPart, linkedRelation } from './columns';
import { chunksOf, Sql, type Column, type Relation } from './sql';
import { MOST_ALTERNATIVES, updateRows } from './update';

interface Links {
  owner: ObjectLiteral;
  targets: unknown[];
}

/** Makes the relations that are stored outside the entities' own table hold just what `values` say. */
export async function saveLinks(
  manager: EntityManager,
  metadata: EntityMetadata,
  entities: ObjectLiteral[],
  values: Values[],
  areNew: boolean,
): Promise<void> {
  for (const { propertyPath } of metadata.relations) {
    const relation = linkedRelation(metadata, propertyPath);
    const links = entities.flatMap((owner, index): Links[] => {
      const targets = values[index][propertyPath];
      return targets === undefined ? [] : [{ owner, targets: toList(targets ?? []) }];
    });
    if (relation && links.length > 0)
      await (relation.isManyToMany ? saveJunction : saveForeignKeys)(manager, relation, links, areNew);
  }
}

function keyIn(columns: Column[], related: unknown): unknown[] {
  return columns.map((column) => keyPart(column, related));
}

/** Runs `statement WHERE …` for the rows whose `columns` refer to one of the owners. */
async function forOwners(manager: EntityManager, statement: string, columns: Column[], links: Links[]): Promise<void> {
  for (const chunk of chunksOf(links, columns.length, MOST_ALTERNATIVES)) {
    const sql = new Sql(manager);
    await sql.run(
      `${statement} WHERE ${sql.oneOf(
        columns,
        chunk.map(({ owner }) => keyIn(columns, owner)),
      )}`,
    );
  }
}

async function saveJunction(
  manager: EntityManager,
  relation: Relation,
  links: Links[],
  areNew: boolean,
): Promise<void> {
  const junction = relation.junctionEntityMetadata!;
  const sides = [junction.ownerColumns, junction.inverseColumns];
  const [own, other] = relation.isOwning ? sides : sides.reverse();
  const columns = [...own, ...other];
  const table = new Sql(manager).table(junction);
  if (!areNew) await forOwners(manager, `DELETE FROM ${table}`, own, links);

  const rows = links.flatMap(({ owner, targets }) =>
    targets.map((target) => [...keyIn(own, owner), ...keyIn(other, target)]),
  );
  for (const chunk of chunksOf(
    [...new Map(rows.map((row) => [identityOf(row), row])).values()],
    columns.length,
    5000,
  )) {
    const sql = new Sql(manager);
    const tuples = chunk.map(
      (row) => `(${row.map((value, index) => sql.bind(sql.prepare(columns[index], value))).join(', ')})`,
    );
    await sql.run(
      `INSERT INTO ${table} (${columns.map((column) => sql.column(column)).join(', ')}) VALUES ${tuples.join(', ')}`,
    );
  }
}

/** As in DRF, a row that is no longer listed is unlinked if its foreign key may be null, and otherwise stays. */
async function saveForeignKeys(
  manager: EntityManager,
  relation: Relation,
  links: Links[],
  areNew: boolean,
): Promise<void> {
  const { joinColumns, entityMetadata, propertyPath, isNullable } = relation.inverseRelation!;
  if (!areNew && isNullable) {
    const sql = new Sql(manager);
    const nulls = joinColumns.map((column) => `${sql.column(column)} = NULL`).join(', ');
    await forOwners(manager, `UPDATE ${sql.table(entityMetadata)} SET ${nulls}`, joinColumns, links);
  }
  const changes = links.flatMap(({ owner, targets }) =>
    targets.map((target) => ({
      instance: isRecord(target) ? target : entityMetadata.ensureEntityIdMap(target),
      values: { [propertyPath]: owner },
    })),
  );
  await updateRows(manager, entityMetadata, changes);
}
