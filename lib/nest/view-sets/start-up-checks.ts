// What can be wrong with a view set as a Nest controller. lib/resources checks its options against the model.
import { RequestMethod } from '@nestjs/common';
import { HttpAdapterHost, ModulesContainer, type ApplicationConfig } from '@nestjs/core';
import { DefinitionError } from '../../index';
import { ACTION_INFO, checkAgainstModel, checkWritable, takesKey, type ActionInfo } from '../../resources/index';
import { versionsOf } from '../links/versions';
import { metadataOf } from '../options';
import { refOf } from '../providers';
import { enhancersOn, type Route } from '../routes';
import type { Runtime } from '../state';
import { parametersOfPath, pathsOf } from './paths';
import { isOverridden } from './setup';

type Action = Route & { info: ActionInfo };

/** Metadata that says nothing of who may call: Nest's own, the compiler's, Swagger's and ours. */
const NEUTRAL_METADATA = /^(?:path|method|__\w+__|(?:design:|swagger\/|fieldwise:).*)$/;
const VERBS = { update: 'PUT', partialUpdate: 'PATCH' };

/**
 * Refuses what would fail with some later request, and gives the warnings about all view sets. `routes` are the HTTP
 * routes, in the order in which Nest registers them.
 */
export function viewSetWarnings(routes: Route[], runtime: Runtime, config: ApplicationConfig): string[] {
  const actions = routes.flatMap((route): Action[] => {
    const info = metadataOf<ActionInfo>(ACTION_INFO, route.handler);
    return info ? [{ ...route, info }] : [];
  });
  return actions.flatMap((action) => {
    // An override may do the writing itself.
    if (!isOverridden(action, action.methodName)) checkWritable(action.controller.name, action.info, runtime);
    const later = routes.slice(
      routes.findIndex(({ name, handler }) => name === action.name && handler === action.handler) + 1,
    );
    return [
      ...checkAgainstModel(action.controller.name, action.info, runtime),
      ...pathMistakes(action, config),
      ...skippedOverride(action),
      ...unguardedUpdate(action, actions),
      ...unsavedBody(action, runtime),
      ...shadowedRoutes(action, later, config),
    ];
  });
}

/** The paths of a route's controller, with what the application and its module put before them. */
function basePathsOf({ home, module, controller }: Route, config: ApplicationConfig): string[] {
  const { applicationId } = refOf(home).get(ModulesContainer, { strict: false });
  const modulePath =
    metadataOf<string>(`__module_path__${applicationId}`, module) ??
    metadataOf<string>('__module_path__', module) ??
    '';
  return pathsOf(controller).map((path) => `${config.getGlobalPrefix()}/${modulePath}/${path}`);
}

function pathMistakes(action: Action, config: ApplicationConfig): string[] {
  const { controller, info } = action;
  const paths = basePathsOf(action, config).map(parametersOfPath);
  const lacking = info.options.parents.find(({ param }) => !paths.every((names) => names.includes(param)));
  if (lacking)
    throw new DefinitionError(
      `${controller.name}: its parent is named by ":${lacking.param}", which the controller's path does not have. Add it there.`,
    );
  const addsKey =
    takesKey(info.action) && !info.isBulk && pathsOf(action.handler).flatMap(parametersOfPath).includes(info.parameter);
  if (!addsKey || !paths.flat().includes(info.parameter)) return [];
  return [
    `${controller.name} has ":${info.parameter}" in its path, and the key of its own rows takes that name too, so a scope would read the wrong one. Rename the controller's parameter.`,
  ];
}

function skippedOverride(action: Action): string[] {
  const { name, methodName, info } = action;
  if (!info.isBulk || !isOverridden(action, info.action) || isOverridden(action, methodName)) return [];
  return [
    `${name} has the guards of ${info.action}, but does not run the code of its override. Override ${methodName} too.`,
  ];
}

/** PUT and PATCH can make the same change, so a guard on one of them protects nothing. */
function unguardedUpdate(guarded: Action, actions: Action[]): string[] {
  const { controller, handler, info } = guarded;
  if (info.isBulk || (info.action !== 'update' && info.action !== 'partialUpdate')) return [];
  const other = info.action === 'update' ? 'partialUpdate' : 'update';
  const open = actions.find((action) => action.controller === controller && action.methodName === other);
  const { update, partialUpdate } = info.options.decorate ?? {};
  if (!open || (update && partialUpdate)) return [];

  const [own, others] = [handler, open.handler].map(protectionOf);
  const lacking = [...own].find(([mark]) => !others.has(mark));
  // Where each has something that the other lacks, both have been thought of.
  if (!lacking || [...others.keys()].some((mark) => !own.has(mark))) return [];
  return [
    `${guarded.name} has ${lacking[1]}, but ${other} does not, which leaves ${VERBS[other]} open. Put it in decorate: { update: [...] }, which covers PUT and PATCH.`,
  ];
}

/** A method's guards and the metadata that a guard may read, each with its name in a message. */
function protectionOf(handler: object): Map<unknown, string> {
  const guards = (enhancersOn('__guards__', handler) as object[]).map((guard): [unknown, string] => {
    const type = typeof guard === 'function' ? guard : guard.constructor;
    return [type, `the guard ${type.name}`];
  });
  const keys = (Reflect.getOwnMetadataKeys(handler) as (string | symbol)[]).filter(
    (key) => !NEUTRAL_METADATA.test(String(key)),
  );
  return new Map([...guards, ...keys.map((key): [unknown, string] => [key, `the metadata "${String(key)}"`])]);
}

/** An override that takes its object from under a key would validate one thing, and `super` would save another. */
function unsavedBody({ name, parameters, info }: Action, { validator }: Runtime): string[] {
  if (!['create', 'update', 'partialUpdate'].includes(info.action)) return [];
  const { one, many } = info.options.envelope ?? {};
  const { model, fields } = validator.describe(info.dto);
  const keyed = parameters.find(
    ({ kind, key, type }) =>
      kind === 'body' &&
      key &&
      ![one, many, ...fields.map((field) => field.name)].some((name) => name === key) &&
      validator.isDto(type) &&
      validator.describe(type).model === model,
  );
  if (!keyed) return [];
  const key = String(keyed.key);
  return [
    `${name} declares @Body("${key}"), but the action does not save what is under that key. Give the view set envelope: { one: '${key}' }.`,
  ];
}

/** Express tries routes in their order, so `:id` takes `me` from a later route. Fastify prefers the fixed text. */
function shadowedRoutes(action: Action, later: Route[], config: ApplicationConfig): string[] {
  if (!takesKey(action.info.action) || action.info.isBulk) return [];
  const { httpAdapter } = refOf(action.home).get(HttpAdapterHost, { strict: false });
  if (httpAdapter?.getType() !== 'express') return [];
  const segmentsOf = (route: Route): string[][] =>
    basePathsOf(route, config).flatMap((base) =>
      pathsOf(route.handler).map((path) => `${base}/${path}`.split('/').filter(Boolean)),
    );
  const covers = (pattern: string[], path: string[]): boolean =>
    pattern.length === path.length &&
    /^[\w.~-]+$/.test(path.at(-1)!) &&
    pattern.every((segment, index) => /^:\w+$/.test(segment) || segment === path[index]);
  const patterns = segmentsOf(action);
  return later
    .filter((route) => route.method === action.method && sharesRequests(action, route, config))
    .filter((route) => segmentsOf(route).some((path) => patterns.some((pattern) => covers(pattern, path))))
    .map(
      (route) =>
        `${route.name} is never reached, since ${action.name} comes first and takes its ${RequestMethod[action.method!]} path for a key. Declare it above ${action.methodName}, or list its controller first.`,
    );
}

function sharesRequests(first: Route, second: Route, config: ApplicationConfig): boolean {
  const [firstHost, secondHost] = [first, second].map(({ controller }) => metadataOf('host', controller));
  const [firstVersions, secondVersions] = [first, second].map((route) => versionsOf(route, config));
  return (
    (firstHost === undefined || firstHost === secondHost) &&
    (firstVersions.length + secondVersions.length === 0 ||
      firstVersions.some((version) => secondVersions.includes(version)))
  );
}
