import type { Store } from '../core/contracts/store';
import type { Model } from '../core/contracts/store-queries';
import { DefinitionError } from '../core/errors/definition-error';
import { firstMistake } from '../core/metadata/mistakes';
import { isLate } from '../core/output/late-values';
import type { BoundField } from '../core/plan/shape';
import { classesIn } from '../core/plan/shapes';
import { nameOfModel } from '../core/support/model-names';
import { getOwn, type Class } from '../core/support/objects';
import { holdsForeignKey } from '../data/scopes/conditions';
import { isSameModel, scopesOf } from '../data/scopes/scopes';
import { environmentOf, type Validator } from '../validator';
import { Attributes, itemOf, scopeOf } from './attributes';
import { givesCursors } from './list/cursor-pages';
import { filtersOf, reservedNamesOf } from './list/filters';
import { cursorKeyOf } from './list/key-cursors';
import { ordersOf } from './list/ordering';
import { followPath, isDescribed, relationBehind, type Step } from './model-path';
import { takesKey, type ActionInfo } from './options';
import { parentMistakeIn } from './parents';
import type { Host } from './request';
import { dtoOfAction } from './settings';
import { fixedStoreOf, isChosenPerRequest, STORE_METHODS } from './store-option';

/** Refuses an action without a model, or without a store that can serve it. */
export function checkStore(controller: string, { dto, options }: ActionInfo, host: Host): void {
  const { model } = host.validator.describe(dto);
  if (!model)
    throw new DefinitionError(
      `${controller}: ${dto.name} has no model. Use a ModelSerializer, or add @Meta({ model }).`,
    );
  const store = fixedStoreOf(host, options);
  if (!isChosenPerRequest(host, options) && !STORE_METHODS.every((method) => method in store))
    throw new DefinitionError(
      `${controller} needs a store with ${STORE_METHODS.join(', ')}. Pass one to FieldwiseModule, or in the view set's store option.`,
    );
}

/** Refuses an action whose every write, or every write of one field, the store would refuse. */
export function checkWritable(controller: string, { action, dto, options }: ActionInfo, host: Host): void {
  const { store, model } = new Attributes(host, options, dto);
  if (!['create', 'update', 'partialUpdate'].includes(action) || !isDescribed(store, model)) return;
  const shape = environmentOf(host.validator).shapes.forCall(dto, { action });
  const isCreate = action === 'create';
  if (isCreate ? shape.create : shape.update) return;
  const { insertRefusal, writeRefusals = {} } = store.describe(model);
  const written = shape.fields.filter((field) => field.readsInput && (isCreate || !field.options.createOnly));
  const refusal = firstMistake(
    isCreate && insertRefusal,
    ...written.map(({ source }) => getOwn(writeRefusals, source)),
  );
  if (refusal) throw new DefinitionError(`${controller}.${action}: ${refusal}`);
}

const checked = new WeakSet<ActionInfo>();

/** Where a function chooses the store, start-up has none to check against. The first request does it instead. */
export function checkOnce(route: ActionInfo, host: Host, store: Store): void {
  if (checked.has(route) || !isChosenPerRequest(host, route.options)) return;
  checkAgainstModel(`The view set for ${route.dto.name}`, route, host, store);
  checked.add(route);
}

/** Refuses the options that would fail with some later request, and warns of those that may show too much. */
export function checkAgainstModel(controller: string, route: ActionInfo, host: Host, chosen?: Store): string[] {
  const { validator } = host;
  const { action, dto, options } = route;
  const attributes = new Attributes(host, options, dto, chosen);
  if (attributes.store.knowsModel?.(attributes.model) === false)
    throw new DefinitionError(
      `${controller}: the store does not know ${nameOfModel(attributes.model)}. Register that model with the ORM, or give the view set the store that has it, in its store option.`,
    );
  if (!isDescribed(attributes.store, attributes.model)) return [];

  // A route of the user's own may list, even where there is no such action.
  const listed = new Attributes(host, options, dtoOfAction(options, 'list'), chosen);
  const mistake = firstMistake(badKey(route, attributes), badFilter(listed, validator), parentMistakeIn(attributes));
  if (mistake) throw new DefinitionError(`${controller}: ${mistake}`);
  if (action === 'list') ordersOf(listed);

  const { store, model } = attributes;
  // Asked of every view set, so that a model which bypasses a child entity's scope is refused at start-up.
  const isUnguarded = scopesOf(environmentOf(validator), store, model).length === 0 && options.scope;
  const name = nameOfModel(model);
  const warnings = (isUnguarded && action !== 'destroy' ? fieldsBeyondScope(route, attributes, validator) : []).map(
    (field) =>
      `${field} reaches rows of ${name} that the view set's scope does not cover. Add ${name} to the scopes setting, or give the field a scope: () => ({}) if any row is meant.`,
  );
  if (action === 'list' && givesCursors(options.pagination) && !cursorKeyOf(attributes))
    warnings.push(`its cursors hold the primary key of ${name}, which is hidden. Name a lookupField that is not.`);
  return warnings.map((warning) => `${controller}: ${warning}`);
}

function badKey({ action, options: { lookupField } }: ActionInfo, { store, model }: Attributes): string | undefined {
  const { columns, relations, primaryKey } = store.describe(model);
  if (lookupField === undefined)
    return takesKey(action) && primaryKey.length > 1
      ? 'the model has a composite key. Name a lookupField, which must be unique within the scope.'
      : undefined;
  const relation = relations[lookupField];
  if (columns.includes(lookupField) || (relation && holdsForeignKey(relation))) return undefined;
  return `"${lookupField}" is no column, so rows cannot be found by it. Use one of: ${columns.join(', ')}.`;
}

function badFilter(attributes: Attributes, validator: Validator): string | undefined {
  const { options, store } = attributes;
  const filters = filtersOf(attributes);
  const own = options.filter ? validator.describe(options.filter.dto, { action: 'list' }).fields : [];
  const names = [...filters, ...own.filter(({ readsInput }) => readsInput)].map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index || reservedNamesOf(options).includes(name));
  const [secret] = filters.flatMap(({ secrets }) => secrets);
  const beyond = store.understandsPredicates ? undefined : filters.find(({ isPlain }) => !isPlain);
  return firstMistake(
    secret &&
      `"${secret}" is write-only, hidden or shown only when a condition holds, and a filter or a search would give its values away. Leave it out, or test it in the filter option.`,
    repeated && `the query parameter "${repeated}" has two meanings. Rename or remove one of them.`,
    beyond &&
      `?${beyond.name}= needs more than plain column values, and the store has not said that it understands those. Implement predicates, and set understandsPredicates.`,
  );
}

/** The paths of the fields through which an action reads, or takes the keys of, other rows of its own model. */
function fieldsBeyondScope({ action, dto }: ActionInfo, attributes: Attributes, validator: Validator): string[] {
  const { store, model: own } = attributes;
  const { shapes } = environmentOf(validator);
  const seen = new Set<BoundField>();

  /** `way` is the relation that led to `model`, and `prefix` leads from there to an embedded object. */
  function search(type: Class, model: Model, prefix: string, takesInput: boolean, way?: Step): string[] {
    return shapes.forCall(type, { action }).fields.flatMap((field) => {
      const { type: item } = itemOf(field);
      const readsInput = takesInput && field.readsInput;
      if (
        seen.has(field) ||
        field.getter ||
        isLate(field) ||
        item.kind === 'hidden' ||
        !(readsInput || field.writesOutput)
      )
        return [];
      seen.add(field);
      const path = field.source === '*' ? prefix.slice(0, -1) : prefix + field.source;
      const behind = item.kind === 'related' ? relationBehind(store.describe(model), path) : undefined;
      const { steps, model: reached, rest } = followPath(store, model, behind ?? path);

      const targets = classesIn(field);
      // A foreign key that is only written out is a value of the row itself.
      const isKeyAlone = item.kind === 'related' && !readsInput && targets.length === 0 && item.isPrimaryKey;
      const isHarmless = (step: Step, index: number): boolean =>
        !isSameModel(store, step.relation.model, own) ||
        (index === 0 && step.name === way?.relation.heldBy) ||
        (index === steps.length - 1 && Boolean(scopeOf(field) ?? (isKeyAlone && holdsForeignKey(step.relation))));
      if (!steps.every(isHarmless)) return field.property;
      return targets
        .flatMap((target) =>
          search(target, reached, rest && `${rest}.`, readsInput && item.kind !== 'related', steps.at(-1) ?? way),
        )
        .map((inner) => `${field.property}.${inner}`);
    });
  }
  return search(dto, own, '', action !== 'list' && action !== 'retrieve').map((path) => `${dto.name}.${path}`);
}
