import {
  Catch,
  Logger,
  type ArgumentsHost,
  type DynamicModule,
  type ExceptionFilter,
  type FactoryProvider,
  type ModuleMetadata,
  type OnModuleInit,
} from '@nestjs/common';
import {
  APP_FILTER,
  APP_INTERCEPTOR,
  APP_PIPE,
  ApplicationConfig,
  HttpAdapterHost,
  ModuleRef,
  ModulesContainer,
} from '@nestjs/core';
import { DefinitionError, ValidationError, Validator } from '../index';
import { classWarnings } from './class-warnings';
import { RouteLinks } from './links/route-links';
import type { FieldwiseOptions, HttpRequest } from './options';
import { FieldwisePipe } from './parameters/pipe';
import { RequestInterceptor, toHttpException } from './request';
import { controllersIn, pipesOf, routesIn, type Route } from './routes';
import { ruleResolver } from './rule-resolver';
import { exemptDtos, unvalidatedBody } from './startup-check';
import { currentRequest, type Runtime } from './state';
import { documentRoutes } from './swagger/routes';
import { requestVersion, versionsOf } from './links/versions';
import { checkAction, setUpViewSet } from './view-sets/setup';

export interface FieldwiseAsyncOptions<Request = HttpRequest>
  extends Pick<ModuleMetadata, 'imports'>, Pick<FactoryProvider, 'inject'> {
  useFactory: (...dependencies: never[]) => FieldwiseOptions<Request> | Promise<FieldwiseOptions<Request>>;
}

const OPTIONS = Symbol('FieldwiseOptions');

class Application implements Runtime, OnModuleInit {
  readonly validator: Validator;
  private readonly routes: Route[];

  constructor(
    readonly options: FieldwiseOptions,
    modules: ModulesContainer,
    moduleRef: ModuleRef,
    private readonly config: ApplicationConfig,
  ) {
    const {
      context: _context,
      status: _status,
      format: _format,
      strict: _strict,
      baseUrl: _baseUrl,
      ...settings
    } = options;
    this.validator = new Validator({
      ...settings,
      resolve: settings.resolve ?? ruleResolver(modules, moduleRef),
      urls: settings.urls ?? new RouteLinks(modules, config, options),
    });
    // Not in `onModuleInit`: by then Nest has read the routes, and Swagger has usually built its document.
    for (const controller of controllersIn(modules)) setUpViewSet(controller, this);
    this.routes = routesIn(modules);
    documentRoutes(this.routes, this);
  }

  versionOf(request: HttpRequest): string | undefined {
    return requestVersion(request, () => versionsOf(currentRequest.getStore()!, this.config), this.config);
  }

  onModuleInit(): void {
    const { routes, validator } = this;
    const globalPipes = this.config.getGlobalPipes();
    exemptDtos([...new Set([...globalPipes, ...routes.flatMap(pipesOf)])], validator);
    const warnings = [
      ...routes.flatMap((route) => (checkAction(route, this) as string[] | undefined) ?? []),
      ...routes.flatMap((route) => unvalidatedBody(route, validator, globalPipes) ?? []),
      ...classWarnings(routes, this),
    ];
    if (this.options.strict && warnings.length > 0) throw new DefinitionError(warnings.join('\n'));
    for (const warning of warnings) new Logger('Fieldwise').warn(warning);
  }
}

/** For a `ValidationError` from a guard or a middleware, which no interceptor sees. */
class ValidationErrorFilter implements ExceptionFilter {
  constructor(
    private readonly options: FieldwiseOptions,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  catch(error: ValidationError, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw error;
    const exception = toHttpException(error, this.options);
    this.adapterHost.httpAdapter.reply(
      host.switchToHttp().getResponse(),
      exception.getResponse(),
      exception.getStatus(),
    );
  }
}
Catch(ValidationError)(ValidationErrorFilter);

/** Validates DTO parameters everywhere, answers a `ValidationError` with a 400, and provides the `Validator`. */
export class FieldwiseModule {
  static forRoot<Request = HttpRequest>(options: FieldwiseOptions<Request> = {}): DynamicModule {
    return FieldwiseModule.forRootAsync({ useFactory: () => options });
  }

  /** For options that need other providers, such as a store that needs the `DataSource`. */
  static forRootAsync<Request = HttpRequest>({
    imports,
    inject,
    useFactory,
  }: FieldwiseAsyncOptions<Request>): DynamicModule {
    return {
      module: FieldwiseModule,
      global: true,
      imports: imports ?? [],
      providers: [
        { provide: OPTIONS, inject, useFactory },
        {
          provide: Application,
          inject: [OPTIONS, ModulesContainer, ModuleRef, ApplicationConfig],
          useFactory: (...dependencies: ConstructorParameters<typeof Application>) => new Application(...dependencies),
        },
        { provide: Validator, inject: [Application], useFactory: ({ validator }: Application) => validator },
        {
          provide: APP_INTERCEPTOR,
          inject: [Application],
          useFactory: (runtime: Runtime) => new RequestInterceptor(runtime),
        },
        { provide: APP_PIPE, useValue: new FieldwisePipe() },
        {
          provide: APP_FILTER,
          inject: [OPTIONS, HttpAdapterHost],
          useFactory: (options: FieldwiseOptions, adapterHost: HttpAdapterHost) =>
            new ValidationErrorFilter(options, adapterHost),
        },
      ],
      exports: [Validator],
    };
  }
}
