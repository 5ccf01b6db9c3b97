import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Values } from '../contracts/store';
import { isRecord, toList } from '../support/objects';
import { identityOf } from '../support/values';
import { keyPart, linkedRelation, primaryValues } from '../typeorm/tables';
import { load } from './find';
import { chunksOf, Sql, type Relation } from './statement';
import { MOST_ALTERNATIVES, updateRows } from '../typeorm/update';

type Link = [owner: ObjectLiteral, target: ObjectLiteral];

/**
 * Makes the relations that are stored outside the entities' own table hold what `values` say. Only the difference is
 * written: deleting all links first would deadlock on MariaDB, and lose those to soft-deleted rows.
 */
export async function saveLinks(
  manager: EntityManager,
  metadata: EntityMetadata,
  entities: ObjectLiteral[],
  values: Values[],
  areNew: boolean,
): Promise<void> {
  for (const { propertyPath } of metadata.relations) {
    const relation = linkedRelation(metadata, propertyPath);
    const given = entities
      .map((owner, index) => ({ owner, targets: values[index][propertyPath] }))
      .filter(({ targets }) => targets !== undefined);
    if (!relation || given.length === 0) continue;
    const related = relation.inverseEntityMetadata;
    const byKey = (targets: unknown): Map<string, ObjectLiteral> => {
      const rows = toList(targets ?? []).map((target) =>
        isRecord(target) ? target : related.ensureEntityIdMap(target),
      );
      return new Map(rows.map((row) => [identityOf(primaryValues(related, row)), row]));
    };

    const current = areNew
      ? []
      : await load(
          manager,
          metadata,
          given.map(({ owner }) => owner),
          propertyPath,
        );
    const [added, removed]: Link[][] = [[], []];
    given.forEach(({ owner, targets }, index) => {
      const [before, after] = [byKey(current[index]), byKey(targets)];
      for (const [key, target] of after) if (!before.has(key)) added.push([owner, target]);
      for (const [key, target] of before) if (!after.has(key)) removed.push([owner, target]);
    });
    await (relation.isManyToMany ? saveJunction : saveForeignKeys)(manager, relation, added, removed);
  }
}

async function saveJunction(manager: EntityManager, relation: Relation, added: Link[], removed: Link[]): Promise<void> {
  const junction = relation.junctionEntityMetadata!;
  const sides = [junction.ownerColumns, junction.inverseColumns];
  if (!relation.isOwning) sides.reverse();
  const columns = sides.flat();
  const rowOf = (link: Link): unknown[] =>
    sides.flatMap((side, index) => side.map((column) => keyPart(column, link[index])));

  for (const chunk of chunksOf(removed.map(rowOf), columns.length, MOST_ALTERNATIVES)) {
    const sql = new Sql(manager);
    await sql.run(`DELETE FROM ${sql.table(junction)} WHERE ${sql.oneOf(columns, chunk)}`);
  }
  for (const chunk of chunksOf(added.map(rowOf), columns.length, 5000)) {
    const sql = new Sql(manager);
    const tuples = chunk.map(
      (row) => `(${row.map((value, index) => sql.bind(sql.prepare(columns[index], value))).join(', ')})`,
    );
    await sql.run(
      `INSERT INTO ${sql.table(junction)} (${columns.map((column) => sql.column(column)).join(', ')}) VALUES ${tuples.join(', ')}`,
    );
  }
}

/** As in DRF, a row that is no longer listed is unlinked if its foreign key may be null, and otherwise stays. */
async function saveForeignKeys(
  manager: EntityManager,
  relation: Relation,
  added: Link[],
  removed: Link[],
): Promise<void> {
  const { entityMetadata, propertyPath, joinColumns } = relation.inverseRelation!;
  const point = (links: Link[], toOwner: boolean): Promise<unknown> =>
    updateRows(
      manager,
      entityMetadata,
      links.map(([owner, instance]) => ({ instance, values: { [propertyPath]: toOwner ? owner : null } })),
    );
  if (joinColumns.every((column) => column.isNullable)) await point(removed, false);
  await point(added, true);
}
