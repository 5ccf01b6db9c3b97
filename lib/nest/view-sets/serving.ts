// Hands Nest's request to lib/resources, which does what an action means.
import { RequestMethod } from '@nestjs/common';
import { DefinitionError } from '../../index';
import {
  ACTION_INFO,
  retrieve,
  applyChange,
  destroy,
  pageOf,
  prepareChange,
  openResource,
  type Resource,
  type ActionInfo,
  type Change,
  type Hooks,
  type ResourceRequest,
} from '../../resources/index';
import { metadataOf, type DtoClass } from '../options';
import { readBody } from '../parameters/body';
import { addressOf, callOptionsOf, originOf } from '../request';
import { responseOptionsOf } from '../routes';
import { currentRequest, writtenAnswers, type RequestState, type Runtime } from '../state';
import { throwAsHttp } from './exceptions';
import { parametersIn } from './paths';

type ServedRequest = RequestState & { runtime: Runtime };

export function servedRequest(): ServedRequest {
  const state = currentRequest.getStore();
  if (state?.runtime) return state as ServedRequest;
  throw new DefinitionError(
    'A ModelViewSet serves requests through FieldwiseModule. Import FieldwiseModule.forRoot({ store }).',
  );
}

/** The hooks of the base class. They do nothing, so nothing is loaded or compared for them. */
const defaults = new WeakSet<object>();

export function markAsDefaults(prototype: object): void {
  for (const name of ['authorize', 'extra']) defaults.add(Reflect.get(prototype, name) as object);
}

/** A subclass's own `authorize`. It may also have a route or a service of this name. */
export function authorizerOf(viewSet: object): Hooks['authorize'] {
  const { authorize } = viewSet as Partial<Hooks>;
  const isHook =
    typeof authorize === 'function' && !defaults.has(authorize) && metadataOf('path', authorize) === undefined;
  return isHook ? authorize : undefined;
}

/** Serves the current request with one action of a view set. */
export function perform(route: ActionInfo, viewSet: object): Promise<unknown> {
  switch (route.action) {
    case 'list':
      return withResource(route, viewSet, pageOf);
    case 'retrieve':
      return withResource(route, viewSet, retrieve);
    case 'destroy':
      return withResource(route, viewSet, destroy);
    default:
      return save(route, viewSet).catch(throwAsHttp);
  }
}

async function save(route: ActionInfo, viewSet: object): Promise<unknown> {
  const wasValidated = servedRequest().change !== undefined;
  const change = await changeOf(route, viewSet);
  if (wasValidated) change.resource.renewStore();
  return applyChange(change);
}

/** The row that the path of a subclass's own route names. */
export function findForOwnRoute(route: ActionInfo, viewSet: object): Promise<object> {
  const state = servedRequest();
  const { parameter } = route;
  if (!Object.hasOwn(state.request.params, parameter) && !parametersIn(state.handler).includes(parameter))
    throw new DefinitionError(
      `getObject() reads the path parameter ":${parameter}", which the route ${methodNameOf(state)} does not have. Give its parameter that name.`,
    );
  return withResource(route, viewSet, (resource) => resource.find(), actionOf(state));
}

/** A scope may let anyone retrieve, so a route that may change something goes by its own name, as in DRF. */
function actionOf(state: ServedRequest): string {
  const { handler } = state;
  const isReading = [RequestMethod.GET, RequestMethod.HEAD].includes(metadataOf<RequestMethod>('method', handler)!);
  return isReading ? 'retrieve' : (metadataOf<ActionInfo>(ACTION_INFO, handler)?.action ?? methodNameOf(state));
}

/** A decorator may have wrapped the method in a function of another name. */
function methodNameOf({ plan, handler }: ServedRequest): string {
  return plan?.methodName ?? (handler as DtoClass).name;
}

/** What an override's `@Body()` gets: the very data that its action saves. */
export async function validatedBodyOf(route: ActionInfo): Promise<object> {
  const state = servedRequest();
  return (await changeOf(route, await state.runtime.controllerOf(state))).data;
}

/** An action and its override's `@Body()` share one validation. */
async function changeOf(route: ActionInfo, viewSet: object): Promise<Change> {
  return (servedRequest().change ??= withResource(route, viewSet, prepareChange)) as Promise<Change>;
}

/** Runs `work` on the view set's rows as the current request may see them. */
export async function withResource<Result>(
  route: ActionInfo,
  viewSet: object,
  work: (resource: Resource) => Promise<Result>,
  ownAction?: string,
): Promise<Result> {
  try {
    return await work(await openResource(route, await requestFor(servedRequest(), viewSet), ownAction));
  } catch (error) {
    return throwAsHttp(error);
  }
}

async function requestFor(state: ServedRequest, viewSet: object): Promise<ResourceRequest> {
  const { request, runtime, handler, controller } = state;
  const { context, locale } = await callOptionsOf(state);
  const { path, query } = addressOf(request);
  return {
    host: runtime,
    hooks: hooksOf(viewSet),
    context,
    locale,
    params: request.params,
    query,
    parsedBody: request.body,
    isAction: metadataOf(ACTION_INFO, handler) !== undefined,
    response: responseOptionsOf(handler, controller),
    readBody: () => readBody(request, request.body),
    address: () => originOf(request, runtime.options) + path,
    markAsWritten: (output) => writtenAnswers.add(output),
  };
}

function hooksOf(viewSet: object): Hooks {
  const own = viewSet as Hooks;
  return {
    extra: (info) => own.extra(info),
    hasExtra: !defaults.has(Reflect.get(viewSet, 'extra') as object),
    dtoFor: (info) => own.dtoFor(info),
    authorize: authorizerOf(viewSet)?.bind(viewSet),
  };
}
