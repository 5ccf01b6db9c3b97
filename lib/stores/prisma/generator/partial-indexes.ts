// Prisma tells a generator nothing of an index's `where`, so that is read from the text, which Prisma has found valid.
import { Sql } from '../../sql/statement';
import type { ColumnFacts, ModelFacts } from '../schema';

type Tokens = readonly string[];

const OPENING = ['(', '[', '{'];
const CLOSING = [')', ']', '}'];

/** Words, strings, signs and line ends, without comments. */
export function tokensOf(text: string): Tokens {
  const tokens = text.match(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\/|@{0,2}[\p{L}\d_.-]+|\S|\n/gu) ?? [];
  return tokens.filter((token) => !token.startsWith('//') && !token.startsWith('/*'));
}

/** What stands within the bracket at `start`, split at each separator that no further bracket encloses. */
function itemsIn(tokens: Tokens, start: number, separator = ','): Tokens[] {
  const items: string[][] = [[]];
  for (let index = start + 1, depth = 0; depth > 0 || !CLOSING.includes(tokens[index]); index++) {
    const token = tokens[index];
    depth += Number(OPENING.includes(token)) - Number(CLOSING.includes(token));
    if (token === separator && depth === 0) items.push([]);
    else if (token !== '\n') items.at(-1)!.push(token);
  }
  return items.filter((item) => item.length > 0);
}

export function partialIndexesOf(tokens: Tokens, model: string, columns: ColumnFacts[]): ModelFacts['uniques'] {
  const start = tokens.findIndex(
    (token, index) => token === '{' && tokens[index - 1] === model && tokens[index - 2] === 'model',
  );
  return (start < 0 ? [] : itemsIn(tokens, start, '\n')).flatMap((line) => {
    const at = line.findIndex((token, index) => /^@@?unique$/.test(token) && line[index + 1] === '(');
    const given = at < 0 ? [] : itemsIn(line, at + 1);
    const where = given.find(([name]) => name === 'where')?.slice(2);
    if (!where) return [];
    const list = given.find(([first]) => first === '[' || first === 'fields');
    const properties = list ? itemsIn(list, list.indexOf('[')).map(([name]) => name) : [line[0]];
    return [{ properties, where: conditionOf(where, columns) }];
  });
}

/** `raw("…")`, or an object such as `{ deletedAt: null, state: { not: "draft" } }`. */
function conditionOf(where: Tokens, columns: ColumnFacts[]): string {
  if (where[0] === 'raw') return JSON.parse(where[2]) as string;
  // The databases that have partial indexes quote names alike.
  const sql = new Sql('postgres');
  const tests = itemsIn(where, 0).map(([property, , ...value]) => {
    const column = columns.find((one) => one.property === property);
    const isNegated = value[0] === '{';
    const [name, literal] = [sql.name(column?.name ?? property), value[isNegated ? 3 : 0]];
    if (literal === 'null') return `${name} IS ${isNegated ? 'NOT ' : ''}NULL`;
    const text = literal.startsWith('"') ? (JSON.parse(literal) as string) : undefined;
    const stored = column?.spellings?.[text ?? literal] ?? text;
    return `${name} ${isNegated ? '<>' : '='} ${stored === undefined ? literal : `'${stored.replaceAll("'", "''")}'`}`;
  });
  return tests.join(' AND ');
}
