import { DefinitionError } from '../core/errors/definition-error';
import { badChoice, firstMistake, unknownOption } from '../core/metadata/mistakes';
import { suggest } from '../core/support/names';
import { isRecord, toList, type Class } from '../core/support/objects';
import { envelopeMistake } from './envelope';
import { byPageNumber } from './list/counted-pages';
import { LOOKUP_NAMES } from './list/lookups';
import { withoutPositions } from './list/pagination';
import {
  ACTIONS,
  BULK_ACTIONS,
  takesKey,
  type ModelViewSetOptions,
  type ViewSetAction,
  type ViewSetEnvelope,
  type ViewSetParent,
  type ViewSetSettings,
} from './options';

const MOST_ROWS = 1000;

type Check = (value: never, name: string) => string | false | undefined;

const needs =
  (what: string, test: (value: unknown) => boolean): Check =>
  (value, name) =>
    !test(value) && `${name} must be ${what}.`;
const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const aName = needs('a name', isName);
const names = needs('a list of names', (value) => Array.isArray(value) && value.every(isName));

function someOf(kind: string, known: readonly string[]): Check {
  return (value: string[], name) => {
    const unknown = Array.isArray(value) ? value.find((item) => !known.includes(item)) : undefined;
    return firstMistake(
      names(value as never, name),
      unknown !== undefined && `there is no ${kind} "${unknown}". ${suggest(String(unknown), known)}`,
    );
  };
}

function badParent(parent: unknown): string | undefined {
  if (!isRecord(parent)) return "parent must be an object, as in { param: 'articleId', relation: 'article' }.";
  return firstMistake(
    unknownOption('parent', parent, ['param', 'relation', 'lookupField']),
    !(isName(parent.param) && isName(parent.relation) && isName(parent.lookupField ?? 'id')) &&
      'a parent needs a param and a relation, and each of its options must be a name.',
  );
}

/** The compiler does not check what is spread in, and an option that is skipped may be a scope. */
const CHECKS: Record<keyof ModelViewSetOptions, Check> = {
  dto: (dto: object) =>
    !isFunction(dto) &&
    (isRecord(dto) ? unknownOption('dto', dto, [...ACTIONS, 'default']) : 'dto must be a class, or one per action.'),
  actions: someOf('action', ACTIONS),
  lookupField: aName,
  scope: needs('a function of info', isFunction),
  parent: (parent: unknown) => firstMistake(...toList(parent).map(badParent)),
  decorate: (decorate: object) =>
    unknownOption('decorate', decorate, ACTIONS) ??
    (!Object.values(decorate).every((list) => list === undefined || (Array.isArray(list) && list.every(isFunction))) &&
      'decorate must have a list of decorators for each action, as in { destroy: [UseGuards(Admins)] }.'),
  envelope: (envelope: ViewSetEnvelope) =>
    unknownOption('envelope', envelope, ['one', 'many', 'count']) ??
    (!Object.values(envelope).every((key) => key === undefined || isName(key)) &&
      'each key of envelope must be a name.'),
  store: needs(
    'a store, or a function that gives one',
    (value) => isFunction(value) || (isRecord(value) && isFunction(value.describe)),
  ),
  nulls: (nulls, name) => badChoice(name, nulls, ['first', 'last']),
  pagination: needs(
    'false, or what a function such as cursorPagination() returns',
    (value) => value === false || (isRecord(value) && isFunction(value.paginate)),
  ),
  orderingFields: names,
  ordering: names,
  filterFields: (fields: unknown, name) =>
    isRecord(fields)
      ? firstMistake(
          ...Object.entries(fields).map(([path, lookups]) =>
            someOf('look-up', LOOKUP_NAMES)(lookups as never, `${name}.${path}`),
          ),
        )
      : names(fields as never, name),
  filter: (filter: unknown) =>
    isRecord(filter) && isFunction(filter.dto) && isFunction(filter.where)
      ? unknownOption('filter', filter, ['dto', 'where'])
      : 'filter must have a class as its dto, and a function as its where.',
  searchFields: names,
  sparseFields: needs('true or false', (value) => typeof value === 'boolean'),
  bulk: (bulk, name) => typeof bulk !== 'boolean' && someOf('bulk action', BULK_ACTIONS)(bulk, name),
  maxBulk: needs('a whole number, 1 or more', (value) => Number.isInteger(value) && (value as number) > 0),
  basename: aName,
};

export function settingsOf(given: ModelViewSetOptions): ViewSetSettings {
  const { actions = ACTIONS, pagination = withoutPositions(byPageNumber()), bulk = false } = given;
  const unknown = unknownOption('ModelViewSet', given, Object.keys(CHECKS));
  if (unknown) throw new DefinitionError(unknown);
  refuse(
    firstMistake(
      ...Object.entries(given).map(
        ([name, value]) => value !== undefined && CHECKS[name as keyof typeof CHECKS](value as never, name),
      ),
    ),
  );

  // Programs that say `true` have always been able to send any number of rows.
  const { maxBulk = bulk === true ? Infinity : MOST_ROWS } = given;
  const depthOf = ({ relation }: ViewSetParent): number => relation.split('.').length;
  const parents = [given.parent ?? []].flat().sort((left, right) => depthOf(right) - depthOf(left));
  const bulkActions = bulk === true ? (['create'] as const) : bulk || [];
  const settings = { ...given, actions, pagination, maxBulk, parents, bulk: bulkActions };
  refuse(
    bulkMistake(given, actions) ?? parentMistake(settings) ?? decorateMistake(settings) ?? envelopeMistake(settings),
  );
  return settings;
}

function refuse(mistake: string | undefined): void {
  if (mistake) throw new DefinitionError(`ModelViewSet: ${mistake}`);
}

/** The name of the path parameter that holds a row's key. */
export function keyParameterOf({ lookupField = 'id' }: ViewSetSettings): string {
  return lookupField;
}

function parentMistake(settings: ViewSetSettings): string | undefined {
  const { parents, actions } = settings;
  const params = [...parents.map(({ param }) => param), ...(actions.some(takesKey) ? [keyParameterOf(settings)] : [])];
  const param = firstRepeat(params);
  const relation = firstRepeat(parents.map((parent) => parent.relation));
  return firstMistake(
    param &&
      `the path parameter ":${param}" would name two rows. Give the parent's another name, in the path and in its param.`,
    relation && `parent lists the relation "${relation}" twice. Remove one.`,
  );
}

function firstRepeat(names: string[]): string | undefined {
  return names.find((name, index) => names.indexOf(name) < index);
}

/** A guard on a route that is not served would look like protection. */
function decorateMistake({ decorate = {}, actions }: ViewSetSettings): string | undefined {
  const coversPatch = actions.includes('partialUpdate') && !decorate.partialUpdate;
  const unserved = ACTIONS.find(
    (action) => decorate[action] && !actions.includes(action) && !(action === 'update' && coversPatch),
  );
  return unserved && `decorate names "${unserved}", which is not among its actions. Add it there, or remove it here.`;
}

function bulkMistake({ bulk, maxBulk }: ModelViewSetOptions, actions: readonly ViewSetAction[]): string | undefined {
  const unserved = (typeof bulk === 'object' ? bulk : []).find(
    (action) => !actions.includes(action) && !(action === 'update' && actions.includes('partialUpdate')),
  );
  return firstMistake(
    unserved && `bulk names "${unserved}", which is not among its actions. Add it there.`,
    maxBulk !== undefined && bulk === undefined && 'maxBulk has nothing to limit. Add bulk.',
  );
}

/** The class that shows one row, where the options have one per action. */
export function shownClassOf({ dto }: ViewSetSettings): Class | undefined {
  return typeof dto === 'object' ? (dto.retrieve ?? dto.default) : undefined;
}

/** The class that the options give an action. */
export function dtoOfAction({ dto, actions }: ViewSetSettings, action: ViewSetAction): Class {
  const chosen =
    typeof dto === 'object'
      ? (dto[action] ??
        (action === 'partialUpdate' ? dto.update : undefined) ??
        dto.default ??
        (action === 'destroy' || !actions.includes(action) ? Object.values(dto)[0] : undefined))
      : dto;
  if (!chosen)
    throw new DefinitionError(`ModelViewSet has no dto for ${action}. Give one class, or add a default to the map.`);
  return chosen;
}
