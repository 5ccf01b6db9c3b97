import { getOwn, setOwn, type Row } from '../support/objects';

export const NON_FIELD_ERRORS = 'non_field_errors';

/** Wire names and list indexes, from the root of the input. */
export type Path = (string | number)[];

/** One error: where it is, what kind it is, and how to fix it. */
export interface Issue {
  /** From the root of the input. That of an object as a whole ends in `non_field_errors`. */
  path: Path;
  /** The kind of error, such as `'required'`. It is the same in every language. */
  code: string;
  /** A sentence for the person who sent the input, in the call's locale. */
  message: string;
  /** The values that fill the message's `{placeholders}`. */
  params: Readonly<Record<string, unknown>>;
}

/** The errors of one value: its messages, or the errors of its parts. */
export type ErrorNode = string[] & { [index: number]: ErrorNode; [key: string]: ErrorNode | undefined };

/** Errors in the shape of the input, keyed by wire name and list index. */
export type ErrorMap<Data = unknown> = { non_field_errors?: string[] } & (Data extends readonly unknown[]
  ? unknown
  : { [Key in keyof Data as Key extends string ? Key : never]?: ErrorNode }) & { [key: string]: ErrorNode | undefined };

/** Builds the error map. A value with both messages and faulty parts gets its messages under `wholeKey`. */
export function toErrorMap(issues: Issue[], wholeKey: string): ErrorMap {
  const root: Row = {};
  for (const issue of issues) {
    const { path } = issue;
    let node = root;
    for (let depth = 0; depth < path.length; depth++) {
      const key = path[depth];
      const child = getOwn(node, key);
      const isLast = depth === path.length - 1;
      if (child === undefined) {
        const created = isLast ? [issue.message] : {};
        setOwn(node, key, created);
        node = created;
      } else if (!Array.isArray(child)) {
        if (isLast) path.push(wholeKey);
        node = child as Row;
      } else if (isLast) {
        child.push(issue.message);
      } else {
        setOwn(node, key, (node = { [wholeKey]: child }));
        moveToWhole(issues, path.slice(0, depth + 1), wholeKey);
      }
    }
  }
  return root as ErrorMap;
}

function moveToWhole(issues: Issue[], place: Path, wholeKey: string): void {
  for (const { path } of issues) {
    if (path.length === place.length && path.every((key, depth) => key === place[depth])) path.push(wholeKey);
  }
}
