import type { EntityMetadata } from 'typeorm';
import type { Row } from '../support/objects';
import type { Column } from './statement';

/** How a driver names the index that refused a write: by its name, by its columns, or both. */
export interface RefusingIndex {
  name?: string;
  columnNames?: string[];
}

function driverErrorOf(error: unknown): Row {
  return ((error as Row | null)?.driverError ?? error ?? {}) as Row;
}

export function isForeignKeyViolation(error: unknown): boolean {
  const { code, errno, message } = driverErrorOf(error);
  return (
    code === '23503' ||
    code === '23001' ||
    errno === 1451 ||
    errno === 1452 ||
    String(message).includes('FOREIGN KEY constraint failed')
  );
}

/** SQL's data exceptions, and PostgreSQL's refusal of a value too long for an index. */
export function isUnholdableValue(error: unknown): boolean {
  const { code, sqlState = code } = driverErrorOf(error);
  return /^(?:22...|54000)$/.test(String(sqlState));
}

export function refusingIndex(error: unknown): RefusingIndex | undefined {
  const { code, errno, detail, constraint, message } = driverErrorOf(error);
  const text = String(message);
  if (code === '23505') {
    const key = typeof detail === 'string' ? detail.slice(detail.indexOf('(') + 1, detail.indexOf(')=(')) : '';
    const words = key.match(/"[^"]+"|[\p{L}\d$_]+/gu) ?? [];
    return { name: constraint as string, columnNames: words.map((word) => word.replaceAll('"', '')) };
  }
  if (errno === 1062)
    return {
      name: text
        .slice(text.lastIndexOf(" '") + 2, -1)
        .split('.')
        .at(-1),
    };

  const [, failed] = text.split('UNIQUE constraint failed: ') as (string | undefined)[];
  if (failed === undefined) return undefined;
  const name = /^index '(.+)'$/.exec(failed)?.[1];
  return name ? { name } : { columnNames: failed.split(', ').map((column) => column.slice(column.indexOf('.') + 1)) };
}

/** The properties that an index covers. A foreign key goes by the name under which the rows gave it. */
export function propertiesOf(
  metadata: EntityMetadata,
  { name, columnNames }: RefusingIndex,
  given: Row[],
): string[] | undefined {
  const declared = [...metadata.uniques, ...metadata.indices].find((index) => index.name === name)?.columns;
  // An index that was made by hand in MariaDB is named after its first column.
  const names = columnNames ?? [name];
  const columns = declared?.length
    ? declared
    : name === 'PRIMARY'
      ? metadata.primaryColumns
      : metadata.columns.filter((column) => names.includes(column.databaseName));
  const propertyOf = ({ propertyPath, relationMetadata }: Column): string =>
    relationMetadata && !given.some((values) => Object.hasOwn(values, propertyPath))
      ? relationMetadata.propertyPath
      : propertyPath;
  return columns.length > 0 ? [...new Set(columns.map(propertyOf))] : undefined;
}
