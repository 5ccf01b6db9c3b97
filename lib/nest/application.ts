import type { OnApplicationBootstrap, OnModuleInit } from '@nestjs/common';
import type { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { DefinitionError, Validator } from '../index';
import { bindToClass, ModuleEnhancer } from './binding/enhancer';
import { addParameterDecorators, UNCLAIMED } from './binding/parameter-decorators';
import { RoutePlans } from './binding/plans';
import { checkMetadataIsReadable } from './binding/probe';
import { classWarnings } from './checks/classes';
import { bypassedResponses, decoratorWarnings, strayDecorators } from './checks/decorators';
import { graphQlWarnings } from './checks/graphql';
import { lateHandlerWarnings, parameterWarnings } from './checks/parameters';
import { globalPipeWarnings, pipeWarnings } from './checks/pipes';
import { requestVersion, versionsOf } from './links/versions';
import type { DtoClass, FieldwiseOptions, HttpRequest } from './options';
import { cooperate } from './parameters/passing-by';
import { refOf } from './providers';
import { callOptionsOf } from './request';
import { globalPipesOf, isHttp, isMessage } from './routes';
import type { RuleResolver } from './rule-resolver';
import { currentRequest, type RequestState, type RoutePlan, type Runtime } from './state';
import { Documenter } from './swagger/routes';
import { loadExceptions } from './transports';
import { withServices, type ModuleValidator } from './validators';
import { viewSetWarnings } from './view-sets/start-up-checks';
import type { Warnings } from './warnings';

/** One `FieldwiseModule` in one application, through the steps of Nest's start-up. */
export class Application implements Runtime, OnModuleInit, OnApplicationBootstrap {
  readonly options: FieldwiseOptions;
  readonly services: Runtime['services'];
  readonly validator: Validator;
  readonly enhancer: ModuleEnhancer;
  readonly callOptionsOf = callOptionsOf;
  private readonly rules: RuleResolver;
  private readonly plans: RoutePlans;
  private readonly documenter: Documenter;
  private readonly classEnhancer = new ModuleEnhancer(this);
  /** Of several, the first serves every route. */
  private readonly isFirst: boolean;
  private isPlanned = false;

  constructor(
    own: ModuleValidator,
    private readonly provided: unknown,
    private readonly warnings: Warnings,
    private readonly modules: ModulesContainer,
    moduleRef: ModuleRef,
    private readonly config: ApplicationConfig,
  ) {
    checkMetadataIsReadable();
    this.options = own.options;
    this.services = own.services;
    this.rules = own.rules;
    this.validator = provided instanceof Validator ? withServices(provided) : own.validator;
    this.enhancer = new ModuleEnhancer(this, config);
    this.plans = new RoutePlans(this, modules, config);
    this.documenter = new Documenter(this);
    this.isFirst = refOf([...modules.values()].find(({ providers }) => providers.has(Application))!) === moduleRef;
  }

  /**
   * Prepares the routes that are new. It runs when the modules are built, since Swagger usually makes its document
   * then, and again just before Nest reads the HTTP routes.
   */
  async plan(): Promise<this> {
    if (!this.isFirst) return this;
    const isAgain = this.isPlanned;
    this.isPlanned = true;
    const routes = this.plans.discover();
    if (isAgain) this.warnings.warn(routes.filter(isMessage).flatMap(lateHandlerWarnings));
    for (const route of routes) {
      if (isMessage(route)) bindToClass(route, this.classEnhancer);
      addParameterDecorators(route);
    }
    this.documenter.document(routes.filter(isHttp));
    await loadExceptions(new Set(routes.map(({ transport }) => transport)));
    return this;
  }

  onModuleInit(): void {
    const { plans, validator, modules, warnings } = this;
    if (!this.isFirst) {
      return warnings.warn([
        'FieldwiseModule is set up more than once, and routes follow the first options alone. Import it once: it is global.',
      ]);
    }
    this.planLateRoutes();
    const routes = plans.routes.map((route) => plans.complete(route));
    const globalPipes = globalPipesOf(this.config);
    for (const pipe of globalPipes) cooperate(pipe, this);
    const rules = this.options.resolve ? undefined : this.rules;
    warnings.warn([
      ...viewSetWarnings(routes.filter(isHttp), this, this.config),
      ...routes.flatMap((route) => [
        ...parameterWarnings(route, validator, globalPipes),
        ...decoratorWarnings(route, validator, modules),
        ...pipeWarnings(route, this, globalPipes),
      ]),
      ...routes.flatMap((route) => classWarnings(route, validator, rules)),
      ...plans.methods.flatMap(strayDecorators),
      ...globalPipeWarnings(globalPipes, this),
    ]);
    warnings.remind(routes.flatMap(bypassedResponses));
    if (this.provided !== validator) {
      warnings.remind([
        "The Validator provider is overridden with what is no Validator, so routes and view sets still use the module's own, and its store. Override it with new Validator({ store }).",
      ]);
    }
  }

  onApplicationBootstrap(): void {
    this.warnings.warn(this.plans.routes.flatMap((route) => graphQlWarnings(route, this.validator)));
  }

  versionOf(request: HttpRequest): string | undefined {
    // A message has no URL.
    if (request.url === '') return undefined;
    return requestVersion(request, () => versionsOf(currentRequest.getStore()!, this.config), this.config);
  }

  planOf(controller: object, method: object | string, transport: string): RoutePlan | undefined {
    const plan = this.plans.find(controller, method, transport);
    if (plan || !this.plans.hasNewModules) return plan;
    this.planLateRoutes();
    return this.plans.find(controller, method, transport);
  }

  adopt(state: RequestState): void {
    if (state.opener === UNCLAIMED) this.enhancer.claim(state);
  }

  async controllerOf(state: RequestState): Promise<object> {
    const { home } = state.plan!;
    const wrapper = home.controllers.get(state.controller as DtoClass)!;
    if (wrapper.isDependencyTreeStatic()) return wrapper.instance;
    return refOf(home).resolve<object>(state.controller as DtoClass, this.rules.contextIdOf(state), { strict: true });
  }

  /** Nest has read these routes' decorators already. The global pipe serves them, but it does not see headers. */
  private planLateRoutes(): void {
    const late = this.plans.discover().find((route) => addParameterDecorators(route) && isHttp(route));
    if (late) {
      throw new DefinitionError(
        `${late.name} was loaded while the application started, too late for its headers to be validated. Load its module before init() or listen().`,
      );
    }
  }
}
