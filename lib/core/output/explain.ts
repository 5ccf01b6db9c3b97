import type { Field, UnionType } from '../contracts/field';
import type { ShapeOptions } from '../contracts/settings';
import { nameOfModel } from '../support/model-names';
import type { BoundField, BoundRule, BoundUnique, Shape } from '../plan/shape';
import { classesIn, type Shapes } from '../plan/shapes';
import { fieldOf } from '../fields/declare';
import { isLate } from './late-values';
import { isPlainObject, type Class } from '../support/objects';

/** The phase, how deep the object is nested, and what runs. Output-only fields have no phase. */
type Line = [phase: number | '-', depth: number, text: string];

const PHASE_NAMES = ['prepare', 'field', 'field hook', 'object rule', 'object hook', 'deferred'];

export function explainWith(shapes: Shapes, dto: Class, options: ShapeOptions): string {
  const shape = shapes.forCall(dto, options);
  if (shape.union) {
    const members = [...shape.union.targets].map(([tag, member]) => `${tag}: ${explainWith(shapes, member, options)}`);
    return [
      `${dto.name}: UnionType(discriminator: ${show((shape.union.type as UnionType).discriminator)})`,
      ...members,
    ].join('\n');
  }
  const deferred: Line[] = [];

  function linesOf(
    { dto: type, fields, rules, together, prepare, hook }: Shape,
    prefix: string,
    ancestors: Class[],
  ): Line[] {
    const depth = ancestors.length;
    const lines: Line[] = [];
    const ownDeferred: Line[] = [];
    const addRules = (phase: number, place: string, all: readonly (BoundRule | BoundUnique)[]): void => {
      for (const rule of all)
        (rule.defer ? ownDeferred : lines).push([
          rule.defer ? 5 : phase,
          rule.defer ? 0 : depth,
          place + describeRule(rule),
        ]);
    };

    for (const { key, transformation, readsInput } of fields) {
      if (readsInput && transformation.toClass.length > 0) lines.push([0, depth, `${prefix}${key}: @Transform`]);
    }
    if (prepare) lines.push([0, depth, `${type.name}.prepare`]);
    for (const field of fields) {
      const place = `${prefix}${field.key}: `;
      lines.push([field.readsInput ? 1 : '-', depth, place + describeField(field)]);
      for (const target of classesIn(field)) {
        if (target === type || ancestors.includes(target)) continue;
        const inner = linesOf(shapes.forCall(target, { action: options.action }), `${prefix}${field.key}.`, [
          ...ancestors,
          type,
        ]);
        const isValidated = field.readsInput && (field.child ?? field).type.kind !== 'related';
        lines.push(
          ...(isValidated ? inner : inner.filter(isFieldLine).map(([, level, text]): Line => ['-', level, text])),
        );
        if (!isValidated)
          deferred.splice(
            0,
            deferred.length,
            ...deferred.filter(([, , text]) => !text.startsWith(`${prefix}${field.key}.`)),
          );
      }
      if (!field.readsInput) continue;
      addRules(1, place, [...field.rules, ...field.uniques]);
      if (field.hook) lines.push([2, depth, place + field.hook.name]);
    }
    for (const { key, options: own, readsInput } of fields) {
      if (readsInput && own.requiredIf) lines.push([1, depth, `${prefix}${key}: requiredIf`]);
    }
    addRules(3, prefix && `${prefix}*: `, [...rules, ...together]);
    if (hook) lines.push([4, depth, `${type.name}.validate`]);
    deferred.push(...ownDeferred);
    return lines;
  }

  const lines = [...linesOf(shape, '', []), ...deferred].map(([phase, depth, text]) => {
    const heading = phase === '-' ? '- output only' : `${phase} ${PHASE_NAMES[phase]}`;
    return `  ${heading.padEnd(15)}${'  '.repeat(depth)}${text}`;
  });
  return [dto.name + withOptions({ ...shape.meta, actions: undefined, action: options.action }, true), ...lines].join(
    '\n',
  );
}

function isFieldLine([, , text]: Line): boolean {
  return /: \w+Field\(/.test(text);
}

function describeField(field: BoundField): string {
  const { property, key, options, makeDefault, fixedDefault, generated, readsInput, writesOutput, type } = field;
  const implied = {
    ...(key !== property && { name: undefined, property }),
    ...(makeDefault && options.default === undefined && { default: fixedDefault ?? function initializer(): void {} }),
    ...(!readsInput && !type.isOutputOnly && { readOnly: true }),
    ...(!writesOutput && { writeOnly: true }),
    validators: undefined,
    requiredIf: undefined,
    ...(options.requiredIf && { required: false }),
    ...(isLate(field) && { required: undefined }),
  };
  return describeType(field, { ...options, ...implied }) + (generated.note ? `  (${generated.note})` : '');
}

function describeType(field: Field & Partial<BoundField>, options: object): string {
  const { type } = field;
  const describeInner = (inner: Field): string => describeType(inner, inner.options);
  const first =
    (type.kind === 'list' && !type.many) || type.kind === 'dictionary'
      ? describeInner(field.child ?? type.child)
      : type.kind === 'composite' && type.parts.length > 0 && type.argument === undefined
        ? `[${(field.parts ?? type.parts).map(describeInner).join(', ')}]`
        : (type.argument ??
          [...((field.child ?? field).targets?.values() ?? [])].map((target) => target.name).join(' | '));
  return `${type.name}(${[first, withOptions({ ...options, represent: undefined })].filter(Boolean).join(', ')})`;
}

function describeRule(rule: BoundRule | BoundUnique): string {
  if (!('parts' in rule))
    return rule.name + withOptions({ code: rule.code, message: rule.message, requires: rule.requires }, true);
  const { name, parts, model, lookup, caseInsensitive, scope, message } = rule;
  const columns = parts.map(({ column }) => column);
  return (
    name +
    withOptions(
      {
        model,
        ...(name === 'Unique' ? { column: model && columns[0] } : { columns }),
        lookup,
        caseInsensitive,
        scope,
        message,
      },
      true,
    )
  );
}

function withOptions(options: object, inParentheses = false): string {
  const text = Object.entries(options as Record<string, unknown>)
    .filter(([, value]) => value !== undefined)
    .map(
      ([name, value]) =>
        `${name}: ${name === 'model' && typeof value === 'object' && value !== null ? nameOfModel(value) : show(value)}`,
    )
    .join(', ');
  return text && inParentheses ? `(${text})` : text;
}

function show(value: unknown): string {
  const field = fieldOf(value);
  if (field) return describeType(field, field.options);
  if (typeof value === 'function') return value.name || 'function';
  if (typeof value === 'bigint') return `${value}n`;
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (isPlainObject(value)) return `{ ${withOptions(value)} }`;
  return JSON.stringify(value);
}
