import type { ValidationError, ValidatorOptions } from 'class-validator';
import type { Issue } from '../../core/errors/issue';
import { getOrCreate, getOwn, isRecord, setOwn, type Class, type Row } from '../../core/support/objects';
import { itemsOf } from '../constraints/constraint';
import { isConstraintIssue } from '../constraints/messages';
import { recordsUnder } from './class-records';
import { addContext, errorNode, prune, strayNode } from './error-nodes';

/** For the `constraints` of a node, the names under which it has a message of fieldwise's about a property. */
const ownNames = new WeakMap<object, Set<string>>();

/** Whether a message is one of fieldwise's, which do not name their property as class-validator's do. */
export function isOwnMessage(constraints: object, name: string): boolean {
  return ownNames.get(constraints)?.has(name) ?? false;
}

/** The engine's issues as class-validator's tree. `root` is the instance in which they were found. */
export function treeOf(
  issues: readonly Issue[],
  root: unknown,
  wholeKey: string,
  options: ValidatorOptions,
): ValidationError[] {
  const { whitelist, forbidNonWhitelisted } = options;
  const recordsOf = recordsUnder(options);
  const isStray = ({ code }: Issue): boolean =>
    code === 'whitelistValidation' || (code === 'unknown' && Boolean(whitelist && forbidNonWhitelisted));
  // An error on a nested object as a whole is one on the property that holds it.
  const endsAt = (depth: number, { path, code }: Issue): boolean =>
    path.length === depth + 1 || (path.length === depth + 2 && path.at(-1) === wholeKey && code !== 'unknownValue');

  function nodeOf(holder: object, key: string, found: Issue[], depth: number): ValidationError {
    const value = partOf(holder, key);
    if (found.every((issue) => isStray(issue) && endsAt(depth, issue))) return strayNode(holder, value, key, options);
    const node = errorNode(
      holder,
      value,
      found[0].code === 'unknownValue' && key === wholeKey ? undefined : key,
      options,
    );
    for (const issue of found) if (endsAt(depth, issue)) addIssue(node, issue, key !== wholeKey);
    const deeper = found.filter((issue) => !endsAt(depth, issue));
    if (deeper.length > 0) node.children = nodesOf(value, deeper, depth + 1);
    return node;
  }

  function nodesOf(holder: unknown, found: readonly Issue[], depth: number): ValidationError[] {
    const byKey = new Map<string, Issue[]>();
    for (const issue of found) getOrCreate(byKey, String(issue.path[depth]), (): Issue[] => []).push(issue);
    const nodes = [...byKey].map(([key, own]) => nodeOf(holder as object, key, own, depth));

    const dto: unknown = isRecord(holder) && (Object.getPrototypeOf(holder) as object | null)?.constructor;
    const order = typeof dto === 'function' ? recordsOf(dto as Class).properties.map(({ property }) => property) : [];
    // As in class-validator, refused keys come first. What it does not know comes last.
    const rankOf = ({ property, children }: ValidationError): number => {
      if (Array.isArray(holder)) return Number(property);
      return !children ? -1 : order.includes(property) ? order.indexOf(property) : order.length;
    };
    return nodes.sort((left, right) => rankOf(left) - rankOf(right));
  }
  return prune(nodesOf(root, issues, 0));
}

function addIssue(node: ValidationError, issue: Issue, isOnProperty: boolean): void {
  const { code, message, params } = issue;
  const constraints = node.constraints!;
  if (isConstraintIssue(issue)) {
    constraints[code] = message;
    if (params.context) addContext(node, code, params.context);
    return;
  }
  // Several rules of one property may fail with one code.
  let name = code;
  for (let count = 2; Object.hasOwn(constraints, name); count++) name = `${code}${count}`;
  setOwn(constraints, name, message);
  if (isOnProperty) getOrCreate(ownNames, constraints, () => new Set<string>()).add(name);
}

function partOf(holder: unknown, key: string): unknown {
  if (holder instanceof Map) return holder.get(key);
  if (holder instanceof Set) return itemsOf(holder)![Number(key)];
  return typeof holder === 'object' && holder !== null ? getOwn(holder as Row, key) : undefined;
}
