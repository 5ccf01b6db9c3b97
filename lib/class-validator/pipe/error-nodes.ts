import { ValidationError, type ValidatorOptions } from 'class-validator';
import { strayText } from '../constraints/messages';

/** A node of class-validator's error tree, with its keys in class-validator's order, which a client may see. */
export function errorNode(
  target: object | undefined,
  value: unknown,
  property: string | undefined,
  { validationError: shown }: ValidatorOptions,
): ValidationError {
  const node = new ValidationError();
  if (shown?.target === undefined || shown.target === true) node.target = target;
  // The node of an unknown value has no property, and always has the key `value`.
  if (shown?.value === undefined || shown.value === true || property === undefined) node.value = value;
  node.property = property!;
  node.children = [];
  node.constraints = {};
  return node;
}

/** The node of a key that `forbidNonWhitelisted` refuses. */
export function strayNode(target: object, value: unknown, key: string, options: ValidatorOptions): ValidationError {
  const node = errorNode(target, value, key, options);
  node.constraints = { whitelistValidation: strayText(key) };
  node.children = undefined;
  return node;
}

export function addContext(node: ValidationError, name: string, context: unknown): void {
  node.contexts ??= {};
  node.contexts[name] = Object.assign((node.contexts[name] as object | undefined) ?? {}, context);
}

/** Drops the nodes at and under which nothing has failed, and `constraints` where only children have. */
export function prune(nodes: ValidationError[]): ValidationError[] {
  return nodes.filter((node) => {
    node.children &&= prune(node.children);
    if (Object.keys(node.constraints ?? {}).length > 0) return true;
    delete node.constraints;
    return node.children!.length > 0;
  });
}
