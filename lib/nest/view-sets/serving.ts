// Hands Nest's request to lib/resources, which does what an action means.
import { DefinitionError } from '../../index';
import {
  ACTION_INFO,
  Answer,
  applyChange,
  destroy,
  pageOf,
  prepareChange,
  Resource,
  type ActionInfo,
  type Change,
  type Hooks,
  type ResourceRequest,
} from '../../resources/index';
import { metadataOf } from '../options';
import { readBody } from '../parameters/body';
import { addressOf, callOptionsOf, originOf } from '../request';
import { responseOptionsOf } from '../routes';
import { currentRequest, writtenAnswers, type RequestState, type Runtime } from '../state';
import { throwAsHttp } from './exceptions';

type ServedRequest = RequestState & { runtime: Runtime };

export function servedRequest(): ServedRequest {
  const state = currentRequest.getStore();
  if (state?.runtime) return state as ServedRequest;
  throw new DefinitionError(
    'A ModelViewSet serves requests through FieldwiseModule. Import FieldwiseModule.forRoot({ store }).',
  );
}

/** A subclass may have a route or a service of this name. */
export function authorizerOf(viewSet: object): Hooks['authorize'] {
  const { authorize } = viewSet as Partial<Hooks>;
  return typeof authorize === 'function' && metadataOf('path', authorize) === undefined ? authorize : undefined;
}

/** Serves the current request with one action of a view set. */
export function perform(route: ActionInfo, viewSet: object): Promise<unknown> {
  switch (route.action) {
    case 'list':
      return withResource(route, viewSet, pageOf);
    case 'retrieve':
      return withResource(route, viewSet, async (resource) => (await Answer.for(resource)).write(await resource.find()));
    case 'destroy':
      return withResource(route, viewSet, destroy);
    default:
      return changeOf(route, viewSet).then(applyChange).catch(throwAsHttp);
  }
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
    return await work(await Resource.open(route, await requestFor(servedRequest(), viewSet), ownAction));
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
    dtoFor: (info) => own.dtoFor(info),
    authorize: authorizerOf(viewSet)?.bind(viewSet),
  };
}
