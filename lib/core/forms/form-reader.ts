import type { CompositeType } from '../contracts/field';
import type { Environment } from '../plan/environment';
import { LimitReached } from '../plan/limit-reached';
import { ownFieldsOf, targetOf, type BoundField, type Shape } from '../plan/shape';
import { splitList } from '../plan/separated-lists';
import { tagPlaceOf } from '../plan/unions';
import { getOrCreate, isPlainObject, setOwn, type Row } from '../support/objects';
import { FormNode, withoutByteOrderMark } from './form-node';
import { blankValue, isBlank, isListField, isStructured, parseJson, singleValue, unpadded } from './form-values';
import { checkEncoding, checkHeaders, hasOnlyEmptyCells, Headers } from './sheet';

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

/** What a composite type brings for forms. */
export interface ReadsForms {
  readForm(node: FormNode, field: BoundField, depth: number, reader: FormReader): unknown;
}

/** The fields of a shape as a form names them. */
interface Layout {
  fields: Map<string, BoundField>;
  /** The wire names that a parser would take apart, such as `page[size]`, the longest first. */
  compound: string[];
}

const layouts = new WeakMap<Shape, Layout>();

function layoutOf(shape: Shape): Layout {
  return getOrCreate(layouts, shape, () => {
    const inputs = ownFieldsOf(shape).filter((field) => field.readsInput);
    const fields = new Map(inputs.map((field) => [field.key, field]));
    const compound = [...fields.keys()].filter((key) => /[.[]/.test(key));
    return { fields, compound: compound.sort((left, right) => right.length - left.length) };
  });
}

/** Turns a form into the input that JSON would have given, guided by the class. */
export class FormReader {
  /** Where each row stood, if empty ones were skipped. */
  rowNumbers: number[] | undefined;
  private headers: Map<Shape | BoundField, Headers> | undefined;

  constructor(
    private readonly environment: Environment,
    private readonly action: string | undefined,
  ) {}

  read(input: unknown, shape: Shape, isMany: boolean): unknown {
    const { limits } = this.environment;
    let total = 0;
    const count = (values: number): void => {
      if ((total += values) > limits.maxItems) throw new LimitReached('maxItems', limits);
    };
    const root = new FormNode({ count, isSheet: isMany });

    if (isMany && Array.isArray(input) && !shape.plugin) {
      count(input.length);
      // Cells do not count towards `maxItems`, just as the keys of a row in JSON do not.
      const nodeFor = (row: Row): FormNode =>
        Object.keys(row).reduce((node, key) => node.add(key, row[key]), root.part());
      return this.rows(
        Array.from(input, (row: unknown) => (isPlainObject(row) ? nodeFor(row) : row)),
        shape,
      );
    }
    if (isFormContainer(input)) {
      for (const [key, value] of input) {
        count(1);
        root.add(withoutByteOrderMark(key), value);
      }
    } else if (isPlainObject(input) && (isMany || !shape.plugin)) {
      root.add(undefined, input);
    } else {
      // A plug-in takes a parsed form as it is, and has only the class's own fields read here.
      return input;
    }
    if (!isMany) return this.object(root, shape, 1);
    const rows = root.items()?.map((row) => (row.entries.length > 0 ? row : row.values.at(-1)));
    return rows ? this.rows(rows, shape) : {};
  }

  private rows(rows: unknown[], shape: Shape): unknown[] {
    const { shapes } = this.environment;
    const numbers = [...rows.keys()].filter((index) => {
      const row = rows[index];
      return !(row instanceof FormNode && hasOnlyEmptyCells(row));
    });
    if (numbers.length < rows.length) this.rowNumbers = numbers;
    const read = numbers.map((index) => {
      const row = rows[index];
      if (!(row instanceof FormNode)) return row;
      checkEncoding(row, index);
      return this.object(row, shape, 1);
    });
    const members = shape.union && [...shape.union.targets.values()].map((member) => shapes.of(member));
    const tag = shape.union && tagPlaceOf(shape.union, shapes)?.key;
    checkHeaders(
      numbers.map((index) => rows[index]),
      members ?? [shape],
      tag,
    );
    return read;
  }

  object(given: FormNode, shape: Shape, depth: number): Row {
    if (shape.union) return this.undecided(given, shape.union, depth - 1) as Row;
    const { fields, compound } = layoutOf(shape);
    const node = this.underWireNames(given, shape, () => [...shape.declared.values()].map(({ key }) => key));
    const moved = new Map(compound.map((key) => [key, node.part()]));
    for (const [key, target] of moved) node.moveTo(target, key);
    // Unless `prepare` wants them, there is no use for more unknown keys than can be reported.
    let room = shape.prepare ? Infinity : this.environment.limits.maxErrors + shape.fields.length + 1;
    const children = node.children(undefined, (name) => fields.has(name) || room-- > 0);
    for (const [key, child] of moved) {
      if (child.isList || child.values.length + child.entries.length > 0) children.set(key, child);
    }
    return this.record(given, children, (child, key) => {
      const field = fields.get(key);
      if (!field)
        return node.source.isSheet && !shape.prepare && hasOnlyEmptyCells(child)
          ? undefined
          : this.untyped(child, depth);
      return this.isForTransform(child, field) ? child.values[0] : this.value(child, field, depth);
    });
  }

  /** A copy of the node. In a sheet, its headers become the wire names that they mean. */
  private underWireNames(node: FormNode, owner: Shape | BoundField, keys: () => string[]): FormNode {
    if (!node.source.isSheet) return node.withoutByteOrderMarks();
    this.headers ??= new Map();
    return getOrCreate(this.headers, owner, () => new Headers(new Set(keys()))).applyTo(node);
  }

  /** A `@Transform` gets the text that was sent. What it leaves of that goes through `reread`. */
  private isForTransform(node: FormNode, field: BoundField): boolean {
    const [text] = node.values;
    if (field.transformation.toClass.length === 0 || !isStructured(field)) return false;
    if (!node.isSingle || typeof text !== 'string') return false;
    return !isBlank(text, field, this.environment) || (isListField(field) && !node.source.isSheet);
  }

  /** Reads a value of the form of `holder` once more, for this field. */
  reread(holder: FormNode, input: unknown, field: BoundField, depth: number): unknown {
    const node = typeof input === 'object' ? formNodeOf(input) : holder.part(input);
    return node ? this.value(node, field, depth) : input;
  }

  value(node: FormNode, field: BoundField, depth: number): unknown {
    const { type, child } = field;
    const { shapes } = this.environment;
    const last = node.values.at(-1);
    if (node.source.isSheet && !node.isList && hasOnlyEmptyCells(node)) {
      const isOptional = !field.required || field.options.allowNull;
      if (last === null && field.options.allowNull) return null;
      if (typeof last === 'string' ? isListField(field) : isOptional)
        return last === null ? undefined : blankValue(field);
    }
    if (isListField(field)) return this.list(node, field, depth);
    if (node.sparse && type.kind === 'dictionary') return this.value(node.part({ ...node.sparse }), field, depth);
    if (type.kind === 'composite' && !(node.isSingle && isBlank(last, field, this.environment)))
      return (type as CompositeType & ReadsForms).readForm(node, field, depth, this);
    if (node.entries.length === 0 && (node.isSingle || type.kind !== 'json'))
      return isBlank(last, field, this.environment)
        ? blankValue(field)
        : singleValue(node.source.isSheet ? unpadded(last, field, this.environment) : last, field);

    this.checkDepth(depth + 1);
    // A parser drops the indexes of what it takes for a list, so they cannot serve as keys.
    if (node.isList) return this.untyped(node, depth);
    switch (type.kind) {
      case 'nested':
        return this.object(node, shapes.forAction(shapes.of(targetOf(field)!), this.action), depth + 1);
      case 'union':
        return this.undecided(node, field, depth);
      case 'dictionary': {
        const isWhole = (rest: string, isKey?: boolean): boolean =>
          !rest.startsWith('[') && (child!.type.kind === 'scalar' || (isKey === true && !rest.includes('[')));
        return this.record(node, node.children(isWhole), (item) => this.value(item, child!, depth + 1));
      }
      default: {
        // Parsers write a repeated key with indexes, which cannot be told from `a[]` or `a[0]`.
        const repeats = isStructured(field) ? undefined : node.items();
        return repeats?.every((item) => item.isSingle)
          ? this.value(repeats.at(-1)!, field, depth)
          : this.untyped(node, depth);
      }
    }
  }

  private list(node: FormNode, field: BoundField, depth: number): unknown {
    const { type, child, options } = field;
    const [only] = node.values;
    const isSeparated = type.kind === 'list' && type.separator !== undefined;
    if (node.isSingle) {
      if (isSeparated && isBlank(only, field, this.environment)) return blankValue(field);
      if (only === null || (only === '' && options.allowNull)) return null;
      // A form has no other way to empty a relation's list under `partial`.
      if (only === '[]' && child?.type.kind === 'related') return [];
      const parsed = child?.holdsObjects ? parseJson(only) : undefined;
      if (Array.isArray(parsed)) return parsed;
    }
    const itemDepth = type.kind === 'list' && type.many ? depth : depth + 1;
    this.checkDepth(itemDepth);
    const read = (item: FormNode): unknown =>
      child ? this.value(item, child, itemDepth) : this.untyped(item, itemDepth);
    const items = node.items()?.filter((item) => !(node.source.isSheet && hasOnlyEmptyCells(item)));
    const split = (item: FormNode): FormNode[] => {
      const [text] = item.values;
      if (!item.isSingle || typeof text !== 'string') return [item];
      const pieces = splitList(text, field, this.environment.limits);
      node.source.count(Math.max(pieces.length - 1, 0));
      return pieces.map((piece) => node.part(piece));
    };
    return (isSeparated ? items?.flatMap(split) : items)?.map(read) ?? this.untyped(node, depth);
  }

  /** Reads a union before its class is chosen. */
  private undecided(node: FormNode, field: BoundField, depth: number): unknown {
    const tag = tagPlaceOf(field, this.environment.shapes)?.key;
    return this.untyped(
      this.underWireNames(node, field, () => (tag === undefined ? [] : [tag])),
      depth,
    );
  }

  /** Reads what no field describes: an unknown key, or a JSON field. */
  untyped(node: FormNode, depth: number): unknown {
    if (node.isSingle) return node.values[0];
    this.checkDepth(depth + 1);
    const read = (child: FormNode): unknown => this.untyped(child, depth + 1);
    const isEmptyObject = !node.isList && node.values.length + node.entries.length === 0;
    const items = isEmptyObject ? undefined : node.items()?.map(read);
    if (items) nodes.set(items, node);
    return items ?? this.record(node, node.children(), read);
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

  checkDepth(depth: number): void {
    const { limits } = this.environment;
    if (depth > limits.maxDepth) throw new LimitReached('maxDepth', limits);
  }
}
