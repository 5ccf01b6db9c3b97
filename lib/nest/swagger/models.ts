import type { JsonSchema, Validator } from '../../index';
import { getOrCreate } from '../../internal';
import type { DtoClass } from '../options';
import { hasOwnFields, membersOf, shapeOf } from '../shapes';
import { nestedUsage, withRefs, type DocumentedField, type FieldDocuments, type Sides, type Usage } from './fields';
import { copyClassOptions, isCompiledWithPlugin, nameOf, refTo, setClassSchema, writeProperties } from './properties';

/** A class and the classes within it, each with its fields under one usage. */
type Tree = [DtoClass, DocumentedField[]][];

/**
 * Makes the classes from which Swagger builds its components. A DTO stands for itself in its plain usage, and has a
 * stand-in with a longer name for each usage that differs. An answer's name depends on whether the class is an input
 * too, so all inputs are asked for before any answer.
 */
export class Models {
  /** Classes that Swagger's own decorators name, and that it therefore reads in any case. */
  readonly named = new Set<unknown>();
  /** Classes whose properties Swagger lists as a route's parameters. */
  readonly flattened = new Set<unknown>();
  private readonly byUsage = new Map<DtoClass, Map<string, DtoClass>>();
  private readonly byName = new Map<string, { dto: DtoClass; content: string; model: DtoClass; isOutput: boolean }>();
  /** The first class to have each name. Derived and generated classes often share one. */
  private readonly owners = new Map<string, DtoClass>();
  /** The models that each model refers to. */
  private readonly parts = new Map<DtoClass, Set<DtoClass>>();

  constructor(
    private readonly validator: Validator,
    private readonly fields: FieldDocuments,
  ) {}

  of(dto: DtoClass, usage: Usage = {}): DtoClass {
    // A plug-in's class without fields of ours keeps the document that it had.
    if (!hasOwnFields(this.validator, dto)) return dto;
    const known = getOrCreate(this.byUsage, dto, () => new Map<string, DtoClass>());
    return getOrCreate(known, JSON.stringify(usage), () => this.modelFor(dto, usage));
  }

  /** Documents the class itself, for where Swagger is given that and no stand-in. */
  itself(dto: DtoClass): DtoClass {
    if (this.of(dto) !== dto && !this.parts.has(dto))
      this.document(dto, dto, {}, this.named.has(dto) ? ['input', 'output'] : ['input']);
    return dto;
  }

  /** All that a model refers to, which may be itself. */
  partsOf(model: DtoClass): DtoClass[] {
    const reached = new Set(this.parts.get(model));
    for (const one of reached) for (const part of this.parts.get(one) ?? []) reached.add(part);
    return [...reached];
  }

  private modelFor(dto: DtoClass, given: Usage): DtoClass {
    const isOutput = given.io === 'output';
    const { words, usage } = this.essenceOf(dto, given);
    const stem = this.uniqueNameOf(dto) + words.map(capitalized).join('');
    const input = this.byName.get(stem);
    const hasInput = isOutput && input?.dto === dto && !input.isOutput;
    if (hasInput && words.length === 0 && !this.needsOwnOutput(dto)) return input.model;

    const content = this.contentOf(dto, usage);
    const wanted = hasInput ? `${stem}Output` : stem;
    for (let attempt = 1; ; attempt++) {
      const name =
        usage.without && attempt > 1 ? numbered(`${wanted}WithoutParent`, attempt - 1) : numbered(wanted, attempt);
      const taken = this.byName.get(name);
      if (taken?.dto === dto && taken.content === content && taken.isOutput === isOutput) return taken.model;
      if (taken) continue;
      const model = name === nameOf(dto) && this.canStandForItself(dto) ? dto : { [name]: class {} }[name];
      this.byName.set(name, { dto, content, model, isOutput });
      const sides: Sides = isOutput ? ['output', 'input'] : ['input', 'output'];
      this.document(model, dto, usage, words.length === 0 && !hasInput ? sides : sides.slice(0, 1));
      return model;
    }
  }

  /** Swagger would list a query's read-only fields, and its CLI plug-in adds every property of the class. */
  private canStandForItself(dto: DtoClass): boolean {
    const listsTooMuch = this.flattened.has(dto) && shapeOf(this.validator, dto).fields.some((one) => !one.readsInput);
    return this.named.has(dto) || !(listsTooMuch || isCompiledWithPlugin(dto));
  }

  /** The part of a usage that changes the class's schema, and the words that say so in its name. */
  private essenceOf(dto: DtoClass, given: Usage): { words: string[]; usage: Usage } {
    const { io, action, partial, fields, exclude, updates, keyedBy, without } = given;
    let usage: Usage = { io };
    let content = this.contentOf(dto, usage);
    const matters = (more: Usage): boolean => {
      if (Object.values(more).every((value) => !value)) return false;
      const changed = this.contentOf(dto, { ...usage, ...more });
      if (changed === content) return false;
      [usage, content] = [{ ...usage, ...more }, changed];
      return true;
    };
    const isPartial = matters({ partial });
    const isReshaped = matters({ action, without, updates: updates === 'route' ? updates : undefined });
    const isNarrowed = matters({ fields, exclude });
    const isKeyed = matters({ keyedBy, ...(updates === 'nested' && { updates }) });
    const words = [
      isKeyed && keyedBy !== undefined && 'bulk',
      isReshaped && (action ?? 'update'),
      ...(isNarrowed ? this.fields.of(dto, usage).map(({ field }) => field.property) : []),
      isPartial && !(isReshaped && action === 'partialUpdate') && 'partial',
      isKeyed && keyedBy === undefined && 'withKey',
    ];
    return { words: words.filter((word) => word !== false), usage };
  }

  private treeOf(dto: DtoClass, usage: Usage): Tree {
    const nested = new Set<DtoClass>();
    const visit = (type: DtoClass, one: Usage): Tree[number] => {
      const fields = hasOwnFields(this.validator, type) ? this.fields.of(type, one) : [];
      for (const { schema } of fields) withRefs(schema, (part) => (nested.add(part), ''));
      return [type, fields];
    };
    const tree = [dto, ...membersOf(shapeOf(this.validator, dto))].map((type) => visit(type, usage));
    for (const type of nested) {
      for (const member of membersOf(shapeOf(this.validator, type))) nested.add(member);
      tree.push(visit(type, nestedUsage(usage)));
    }
    return tree;
  }

  private contentOf(dto: DtoClass, usage: Usage): string {
    const rows = this.treeOf(dto, usage).map(([, fields]) =>
      fields.map(({ field, required, schema }) => [field.key, required, withRefs(schema, refTo)]),
    );
    return JSON.stringify(rows);
  }

  /**
   * Whether one schema with `readOnly` and `writeOnly` cannot describe both directions: a key is read and an object is
   * written, say. A stored row's answer also has keys that its input need not, and one schema has one `required`.
   */
  private needsOwnOutput(dto: DtoClass): boolean {
    const outline = ({ type, format, items, enum: choices, $ref, allOf }: JsonSchema): unknown => [
      [type, format === 'binary', choices, $ref, allOf],
      items && outline(items as JsonSchema),
    ];
    const textOf = ({ schema }: DocumentedField): string => JSON.stringify(outline(withRefs(schema, refTo)));
    const requiredIn = (fields: DocumentedField[]): string =>
      fields
        .map((one) => one.required && one.field.key)
        .filter(Boolean)
        .join();
    return this.treeOf(dto, { io: 'output' }).some(([type, written]) => {
      const read = hasOwnFields(this.validator, type) ? this.fields.of(type, {}) : [];
      if (shapeOf(this.validator, type).model && requiredIn(read) !== requiredIn(written)) return true;
      return read.some((one) =>
        written.some((other) => other.field.key === one.field.key && textOf(other) !== textOf(one)),
      );
    });
  }

  private document(model: DtoClass, dto: DtoClass, usage: Usage, sides: Sides): void {
    const parts = new Set<DtoClass>();
    this.parts.set(model, parts);
    const { union } = shapeOf(this.validator, dto);
    const byRef = new Map<unknown, DtoClass>();
    const uriOf = (nested: DtoClass): string => {
      const part = this.of(nested, union ? usage : nestedUsage(usage));
      parts.add(part);
      byRef.set(refTo(part), part);
      return refTo(part);
    };
    if (model !== dto) copyClassOptions(dto, model);
    if (union) {
      const {
        properties: _none,
        required: _required,
        ...schema
      } = this.fields.schemaOf(dto, { action: usage.action }, usage.io);
      return setClassSchema(model, withRefs(schema, uriOf));
    }
    const fields = this.fields.of(dto, usage, sides).map((one) => ({ ...one, schema: withRefs(one.schema, uriOf) }));
    writeProperties(model, shapeOf(this.validator, dto), fields, (uri) => byRef.get(uri));
  }

  private uniqueNameOf(dto: DtoClass, attempt = 1): string {
    const name = numbered(nameOf(dto), attempt);
    if (!this.owners.has(name)) this.owners.set(name, dto);
    return this.owners.get(name) === dto ? name : this.uniqueNameOf(dto, attempt + 1);
  }
}

function numbered(name: string, attempt: number): string {
  return attempt === 1 ? name : `${name}${attempt}`;
}

function capitalized(word: string): string {
  return (word.charAt(0).toUpperCase() + word.slice(1)).replace(/\W/g, '');
}
