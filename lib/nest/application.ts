import { Logger, type OnApplicationBootstrap, type OnModuleInit } from '@nestjs/common';
import type { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { DefinitionError, Validator } from '../index';
import { getOrCreate } from '../internal';
import { bindToClass, ModuleEnhancer, type PlannedRoute } from './binding/enhancer';
import { bindToFactory, needsFactory } from './binding/factories';
import { awaitRegistration } from './binding/registration';
import { classWarnings } from './checks/classes';
import { graphQlWarnings } from './checks/graphql';
import { checkModuleOptions } from './checks/options';
import { differencesFrom, routeWarnings, strayDecorators } from './checks/routes';
import { RouteLinks } from './links/route-links';
import { requestVersion, versionsOf } from './links/versions';
import type { DtoClass, FieldwiseOptions, HttpRequest } from './options';
import { readersOf } from './parameters/reader';
import { refOf } from './providers';
import { controllersIn, isHttp, methodsIn, routesOf } from './routes';
import { RuleResolver } from './rule-resolver';
import { currentRequest, type RoutePlan, type RequestState, type Runtime } from './state';
import { documentRoutes } from './swagger/routes';
import { loadExceptions } from './transports';
import { setUpViewSet } from './view-sets/setup';
import { checkAction } from './view-sets/start-up-checks';

/** One `FieldwiseModule` in one application, through the steps of Nest's start-up. */
export class Application implements Runtime, OnModuleInit, OnApplicationBootstrap {
  readonly validator: Validator;
  readonly enhancer: ModuleEnhancer;
  private readonly rules: RuleResolver;
  private readonly routes: PlannedRoute[] = [];
  private readonly routesByController = new Map<object, PlannedRoute[]>();
  /** Of several, the first serves every route. */
  private readonly isFirst: boolean;
  private readonly warned = new Set<string>();
  private endWait: (() => void) | undefined;

  constructor(
    readonly options: FieldwiseOptions,
    private readonly modules: ModulesContainer,
    moduleRef: ModuleRef,
    private readonly config: ApplicationConfig,
  ) {
    checkModuleOptions(options);
    const {
      context: _context,
      status: _status,
      format: _format,
      strict: _strict,
      baseUrl: _baseUrl,
      ...settings
    } = options;
    this.rules = new RuleResolver(modules, moduleRef, (warnings) => this.warn(warnings));
    this.validator = new Validator({
      ...settings,
      resolve: settings.resolve ?? ((rule) => this.rules.resolve(rule)),
      urls: settings.urls ?? new RouteLinks(modules, config, options),
    });
    this.enhancer = new ModuleEnhancer(this, config, true);
    this.isFirst = refOf([...modules.values()].find(({ providers }) => providers.has(Application))!) === moduleRef;
  }

  /** Not in `onModuleInit`: by then Nest has read the routes, and Swagger has usually built its document. */
  async plan(): Promise<this> {
    if (!this.isFirst) return this;
    const { modules, routes, validator } = this;
    for (const controller of controllersIn(modules)) setUpViewSet(controller, this);
    for (const route of methodsIn(modules).flatMap(routesOf)) {
      const planned = { ...route, readers: readersOf(route, validator) };
      routes.push(planned);
      getOrCreate(this.routesByController, route.controller, (): PlannedRoute[] => []).push(planned);
    }

    const local = new ModuleEnhancer(this, this.config, false);
    for (const route of routes) {
      if (route.transport === 'rpc' || route.transport === 'ws') bindToClass(route, local);
      for (const reader of route.readers)
        if (needsFactory(route, reader, this)) bindToFactory(route, reader.parameter, this, this.enhancer);
    }
    documentRoutes(routes.filter(isHttp), this);
    await loadExceptions(new Set(routes.map(({ transport }) => transport)));
    return this;
  }

  /** The last step before Nest registers the HTTP routes. The global pipes and interceptors are known by now. */
  beforeRouting(): void {
    if (this.isFirst) this.endWait = awaitRegistration(this.routes.filter(isHttp), this, this.config);
  }

  onModuleInit(): void {
    this.endWait?.();
    if (!this.isFirst) {
      return this.warn([
        'FieldwiseModule is set up more than once, and routes follow the first options alone. Import it once: it is global.',
      ]);
    }
    const { routes, validator, modules } = this;
    const globalPipes = this.config.getGlobalPipes();
    const rules = this.options.resolve ? undefined : this.rules;
    this.warn([
      ...routes.filter(isHttp).flatMap((route) => checkAction(route, this)),
      ...routes.flatMap((route) => routeWarnings(route, validator, globalPipes, modules)),
      ...routes.flatMap((route) => classWarnings(route, validator, rules)),
      ...methodsIn(modules).flatMap(strayDecorators),
      ...differencesFrom(globalPipes, validator),
    ]);
  }

  onApplicationBootstrap(): void {
    this.warn(this.routes.flatMap((route) => graphQlWarnings(route, this.validator)));
  }

  versionOf(request: HttpRequest): string | undefined {
    // A message has no URL.
    if (request.url === '') return undefined;
    return requestVersion(request, () => versionsOf(currentRequest.getStore()!, this.config), this.config);
  }

  planOf(controller: object, handler: { name?: string }, transport: string): RoutePlan | undefined {
    const routes = this.routesByController.get(controller)?.filter((route) => route.transport === transport);
    // Instrumentation may have put a function of the same name in the handler's place.
    return (
      routes?.find((route) => route.handler === handler) ?? routes?.find((route) => route.methodName === handler.name)
    );
  }

  async controllerOf(state: RequestState): Promise<object> {
    const { home } = state.plan!;
    const wrapper = home.controllers.get(state.controller as DtoClass)!;
    if (wrapper.isDependencyTreeStatic()) return wrapper.instance;
    return refOf(home).resolve<object>(state.controller as DtoClass, this.rules.contextIdOf(state), { strict: true });
  }

  private warn(warnings: string[]): void {
    const distinct = new Set(warnings);
    if (this.options.strict && distinct.size > 0) throw new DefinitionError([...distinct].join('\n'));
    for (const warning of distinct) if (!this.warned.has(warning)) new Logger('Fieldwise').warn(warning);
    for (const warning of distinct) this.warned.add(warning);
  }
}
