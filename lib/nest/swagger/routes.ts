import { environmentOf } from '../../internal';
import { ACTION_INFO, type ActionInfo } from '../../resources/index';
import { metadataOf } from '../options';
import { whyNoData } from '../response';
import { responseOptionsOf, type PlannedRoute } from '../routes';
import { hasOwnFields } from '../shapes';
import type { Runtime } from '../state';
import { FieldDocuments } from './fields';
import { addModels, addParameters, addResponses, authoredTypesOn, successOf } from './merge';
import { Models } from './models';
import { listOf, Operation, under, type Catalog } from './operation';
import { describeBody, parametersFor } from './parameters';
import { classesNamedIn, isInferredAnswer } from './properties';
import { StoredModels } from './stored-models';
import { describeActionAnswer, describeActionInput, describeViewSetPath } from './view-sets';

/** Writes the metadata that @nestjs/swagger reads. It is plain data, so Swagger need not be installed. */
export class Documenter implements Catalog {
  readonly stored = new StoredModels();
  readonly fields: FieldDocuments;
  readonly models: Models;

  constructor(readonly runtime: Runtime) {
    this.fields = new FieldDocuments(runtime.validator, this.stored);
    this.models = new Models(runtime.validator, this.fields);
    this.stored.add(environmentOf(runtime.validator).store);
  }

  document(routes: PlannedRoute[]): void {
    for (const route of routes) this.survey(route);
    const operations = routes.map((route) => new Operation(route, this));
    // Where a class serves a nested route too, the plain route's inputs get the plain names.
    const depthOf = ({ route }: Operation): number => actionOf(route)?.options.parents.length ?? 0;
    for (const operation of operations.toSorted((left, right) => depthOf(left) - depthOf(right)))
      this.describeInput(operation);
    for (const operation of operations) {
      const { route, parameters, responses, successStatus, used } = operation;
      describeAnswer(operation);
      addParameters(route.handler, parameters);
      addResponses(route, responses, successStatus, hasInferredAnswer(route));
      addModels(route.handler, used);
    }
  }

  /** Notes what decides, for all routes, how a class is documented. */
  private survey(route: PlannedRoute): void {
    this.stored.add(actionOf(route)?.options.store);
    this.stored.add(responseOptionsOf(route.handler, route.controller)?.store);
    for (const type of classesNamedBy(route)) this.models.named.add(type);
    for (const { kind, key, type } of route.parameters) if (kind !== 'body' && !key) this.models.flattened.add(type);
  }

  private describeInput(operation: Operation): void {
    const { route } = operation;
    const { validator, options } = this.runtime;
    const action = actionOf(route);
    const readers = route.readers.filter(({ dto }) => hasOwnFields(validator, dto));
    const bodies = readers.filter(({ parameter }) => parameter.kind === 'body');

    describeViewSetPath(operation);
    if (bodies.length > 0 && !action) describeBody(operation, bodies);
    for (const reader of readers.filter((one) => !bodies.includes(one)))
      operation.parameters.push(...parametersFor(operation, reader));
    if (route.readers.some((reader) => reader.options.instance)) operation.addRefusal(404, 'There is no such object.');
    if (action) describeActionInput(operation, action);
    if (operation.validates || readers.length > 0)
      operation.addErrorMap(options.status ?? 400, 'The input is not valid.');

    // Swagger reads these classes as they are: the types of parameters, and what its own decorators name.
    const types = route.parameters.filter((one) => !bodies.some(({ parameter }) => parameter === one));
    for (const type of [...classesNamedBy(route), ...classesNamedIn(types.map(({ type }) => type))]) {
      if (!hasOwnFields(validator, type)) continue;
      for (const part of this.models.partsOf(this.models.itself(type))) operation.used.add(part);
    }
  }
}

function actionOf({ handler }: PlannedRoute): ActionInfo | undefined {
  return metadataOf(ACTION_INFO, handler);
}

function describeAnswer(operation: Operation): void {
  const { route, successStatus } = operation;
  const { handler, controller, methodName } = route;
  const action = actionOf(route);
  if (action) return describeActionAnswer(operation, action);
  const response = responseOptionsOf(handler, controller);
  if (!response || successStatus === 204 || whyNoData(route)) return;
  const { dto, envelope, partial, fields, exclude } = response;
  const usage = { io: 'output', action: response.action, partial, fields, exclude } as const;
  const isArray =
    response.many ??
    (metadataOf('design:returntype', controller.prototype as object, methodName) === Array ||
      successOf(handler)?.isArray === true);
  const one = operation.refTo(dto, usage);
  operation.responses[successStatus] =
    envelope === undefined
      ? { description: '', type: operation.use(dto, usage), isArray }
      : { description: '', schema: under(envelope, isArray ? listOf(one) : one) };
}

/** Whether Swagger's CLI plug-in has described an answer by the method's return type, which is not what is sent. */
function hasInferredAnswer(route: PlannedRoute): boolean {
  const isShaped = actionOf(route) ?? responseOptionsOf(route.handler, route.controller);
  return isShaped !== undefined && isInferredAnswer(route.handler);
}

function classesNamedBy(route: PlannedRoute): unknown[] {
  return classesNamedIn([
    ...authoredTypesOn(route.handler, hasInferredAnswer(route)),
    ...authoredTypesOn(route.controller),
  ]);
}
