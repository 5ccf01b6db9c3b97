import { Inject, Optional, type DynamicModule, type FactoryProvider, type ModuleMetadata } from '@nestjs/common';
import {
  APP_FILTER,
  APP_INTERCEPTOR,
  APP_PIPE,
  ApplicationConfig,
  HttpAdapterHost,
  ModuleRef,
  ModulesContainer,
} from '@nestjs/core';
import { Validator } from '../index';
import { Application } from './application';
import { checkAsyncOptions } from './checks/options';
import { ValidationErrorFilter } from './filter';
import type { FieldwiseOptions, HttpRequest } from './options';
import { RuleResolver } from './rule-resolver';
import { ModuleValidator } from './validators';
import { Warnings } from './warnings';

/** How `forRootAsync` makes the module's options. */
export interface FieldwiseAsyncOptions<Request = HttpRequest>
  extends Pick<ModuleMetadata, 'imports'>, Pick<FactoryProvider, 'inject'> {
  /** Gives the options, or a promise of them. Its arguments are the providers that `inject` lists. */
  useFactory: (...dependencies: never[]) => FieldwiseOptions<Request> | Promise<FieldwiseOptions<Request>>;
}

const OPTIONS = Symbol('FieldwiseOptions');

/** The package is compiled without decorator metadata, so each provider names what it needs. */
function built(type: new (...dependencies: never[]) => object, inject: FactoryProvider['inject']): FactoryProvider {
  return { provide: type, inject, useFactory: (...dependencies: never[]) => new type(...dependencies) };
}

/**
 * Validates every parameter whose type is a DTO, answers a `ValidationError` with a 400, and provides the `Validator`.
 * It is global, so import it once.
 *
 * @example
 * ```ts
 * @Module({ imports: [FieldwiseModule.forRoot()] })
 * class AppModule {}
 * ```
 */
export class FieldwiseModule {
  /** @internal */
  constructor(private readonly application?: Application) {}

  /** @internal Nest's hook for middleware, which is the last before it registers the routes. */
  async configure(): Promise<void> {
    await this.application?.plan();
  }

  /**
   * Sets the module up with a Validator's settings and the options of the routes. All have defaults.
   *
   * @example
   * ```ts
   * declare const store: Store;
   * FieldwiseModule.forRoot({ store, naming: 'snake_case', strict: true });
   * ```
   */
  static forRoot<Request = HttpRequest>(options: FieldwiseOptions<Request> = {}): DynamicModule {
    return FieldwiseModule.forRootAsync({ useFactory: () => options });
  }

  /**
   * Makes the options from other providers, as for a store that needs the injected `DataSource`.
   *
   * @example
   * ```ts
   * class Config {
   *   publicUrl = 'https://api.example.org';
   * }
   * FieldwiseModule.forRootAsync({ inject: [Config], useFactory: (config: Config) => ({ baseUrl: config.publicUrl }) });
   * ```
   */
  static forRootAsync<Request = HttpRequest>(options: FieldwiseAsyncOptions<Request>): DynamicModule {
    checkAsyncOptions(options);
    const { imports = [], inject, useFactory } = options;
    return {
      module: FieldwiseModule,
      global: true,
      imports,
      providers: [
        { provide: OPTIONS, inject, useFactory },
        built(Warnings, [OPTIONS]),
        built(RuleResolver, [ModulesContainer, ModuleRef, Warnings]),
        built(ModuleValidator, [OPTIONS, RuleResolver, ModulesContainer, ApplicationConfig]),
        { provide: Validator, inject: [ModuleValidator], useFactory: ({ validator }: ModuleValidator) => validator },
        {
          provide: Application,
          inject: [ModuleValidator, Validator, Warnings, ModulesContainer, ModuleRef, ApplicationConfig],
          useFactory: (...dependencies: ConstructorParameters<typeof Application>) =>
            new Application(...dependencies).plan(),
        },
        { provide: APP_INTERCEPTOR, inject: [Application], useFactory: ({ enhancer }: Application) => enhancer },
        { provide: APP_PIPE, inject: [Application], useFactory: ({ enhancer }: Application) => enhancer },
        { ...built(ValidationErrorFilter, [OPTIONS, HttpAdapterHost]), provide: APP_FILTER },
      ],
      exports: [Validator],
    };
  }
}
// Optional, since a module may import the class itself.
for (const decorate of [Inject(Application), Optional()]) decorate(FieldwiseModule, undefined, 0);
