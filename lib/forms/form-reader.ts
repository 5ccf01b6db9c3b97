import { LimitReached } from '../plan/limit-reached';
import type { Environment } from '../plan/environment';
import { ownFieldsOf, targetOf, type BoundField, type Shape } from '../plan/shape';
import { isPlainObject, setOwn, type Row } from '../support/objects';
import { FormNode } from './form-node';

/** Stands for text that is not JSON where JSON is needed. No field accepts it. */
const MALFORMED_JSON = Symbol('malformed JSON');

const nodes = new WeakMap<object, FormNode>();

/** By tag, since merely naming `FormData` makes Node.js load its whole HTTP client. */
export function isFormContainer(input: unknown): input is Iterable<[string, unknown]> {
  const tag = (input as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag];
  return tag !== undefined && (tag === 'URLSearchParams' || tag === 'FormData');
}

/** The part of a form that an object was made from. */
export function formNodeOf(input: unknown): FormNode | undefined {
  return nodes.get(input as object);
}

/** Turns a form into the input that JSON would have given, guided by the class. */
export class FormReader {
  constructor(
    private readonly environment: Environment,
    private readonly action: string | undefined,
  ) {}

  read(input: unknown, shape: Shape, isMany: boolean): unknown {
    const { limits } = this.environment;
    const isContainer = isFormContainer(input);
    // A plug-in takes a parsed form as it is, and has only the class's own fields read here.
    if (!isContainer && (!isPlainObject(input) || (shape.plugin && !isMany))) return input;
    let total = 0;
    const count = (values: number): void => {
      if ((total += values) > limits.maxItems) throw new LimitReached('maxItems', limits);
    };
    const root = new FormNode(count);
    if (!isContainer) root.add(undefined, input);
    for (const [key, value] of isContainer ? input : []) {
      count(1);
      root.add(key, value);
    }
    if (!isMany) return this.object(root, shape, 1);
    return root.items()?.map((row) => (row.entries.length > 0 ? this.object(row, shape, 1) : row.values.at(-1))) ?? {};
  }

  object(node: FormNode, shape: Shape, depth: number): Row {
    const fields = new Map(
      ownFieldsOf(shape)
        .filter((field) => field.readsInput)
        .map((field) => [field.key, field]),
    );
    // Unless `prepare` wants them, there is no use for more unknown keys than can be reported.
    let room = shape.prepare ? Infinity : this.environment.limits.maxErrors + shape.fields.length + 1;
    const children = node.children(
      (rest) => fields.has(rest),
      (name) => fields.has(name) || room-- > 0,
    );
    return this.record(node, children, (child, key) => {
      const field = fields.get(key);
      return field ? this.value(child, field, depth) : this.untyped(child, depth);
    });
  }

  private value(node: FormNode, field: BoundField, depth: number): unknown {
    const { type, child } = field;
    const { shapes } = this.environment;
    const last = node.values.at(-1);
    const isList = type.kind === 'list' || (type.kind === 'scalar' && type.isList);
    if (isList) return this.list(node, field, depth);
    if (node.entries.length === 0) return last === '' ? blankValue(field) : singleValue(last, field);

    this.checkDepth(depth + 1);
    if (type.kind === 'nested')
      return this.object(node, shapes.forAction(shapes.of(targetOf(field)!), this.action), depth + 1);
    if (type.kind !== 'dictionary') return this.untyped(node, depth);
    const children = node.children((rest) => child!.type.kind === 'scalar' && !rest.startsWith('['));
    return this.record(node, children, (item) => this.value(item, child!, depth + 1));
  }

  private list(node: FormNode, field: BoundField, depth: number): unknown {
    const { type, child, options } = field;
    const [only, ...others] = node.values;
    if (node.entries.length === 0 && others.length === 0) {
      if (only === null || (only === '' && options.allowNull)) return null;
      const parsed = child?.holdsObjects ? parseJson(only) : undefined;
      if (Array.isArray(parsed)) return parsed;
    }
    const itemDepth = type.kind === 'list' && type.many ? depth : depth + 1;
    this.checkDepth(itemDepth);
    const read = (item: FormNode): unknown =>
      child ? this.value(item, child, itemDepth) : this.untyped(item, itemDepth);
    return node.items()?.map(read) ?? this.untyped(node, depth);
  }

  /** Reads what no field describes: an unknown key, a JSON field, or a union before its class is chosen. */
  private untyped(node: FormNode, depth: number): unknown {
    if (node.entries.length === 0) return node.values.length > 1 ? node.values : node.values[0];
    this.checkDepth(depth + 1);
    const read = (child: FormNode): unknown => this.untyped(child, depth + 1);
    return node.items()?.map(read) ?? this.record(node, node.children(), read);
  }

  private record(
    node: FormNode,
    children: Map<string, FormNode>,
    read: (child: FormNode, key: string) => unknown,
  ): Row {
    const record: Row = {};
    for (const [key, child] of children) {
      const value = read(child, key);
      if (value !== undefined) setOwn(record, key, value);
    }
    nodes.set(record, node);
    return record;
  }

  private checkDepth(depth: number): void {
    const { limits } = this.environment;
    if (depth > limits.maxDepth) throw new LimitReached('maxDepth', limits);
  }
}

/** An empty input box is a blank where that is allowed, else null where that is, else left out if it may be. */
function blankValue(field: BoundField): unknown {
  const { type, options, required } = field;
  if (type.kind === 'scalar' && type.blank) return '';
  return options.allowNull ? null : required ? singleValue('', field) : undefined;
}

function singleValue(value: unknown, { type }: BoundField): unknown {
  if (type.kind === 'scalar') return type.fromForm ? type.fromForm(value) : value;
  return ['json', 'nested', 'union', 'dictionary'].includes(type.kind) ? parseJson(value) : value;
}

function parseJson(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return MALFORMED_JSON;
  }
}
