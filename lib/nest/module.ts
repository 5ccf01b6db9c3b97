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
  useFactory: (...dependencies: never[]) => FieldwiseOptions<Request> | Promise<FieldwiseOptions<Request>>;
}

const OPTIONS = Symbol('FieldwiseOptions');

/** The package is compiled without decorator metadata, so each provider names what it needs. */
function built(type: new (...dependencies: never[]) => object, inject: FactoryProvider['inject']): FactoryProvider {
  return { provide: type, inject, useFactory: (...dependencies: never[]) => new type(...dependencies) };
}

/** Validates DTO parameters everywhere, answers a `ValidationError` with a 400, and provides the `Validator`. */
export class FieldwiseModule {
  /** @internal */
  constructor(private readonly application?: Application) {}

  /** @internal Nest's hook for middleware, which is the last before it registers the routes. */
  async configure(): Promise<void> {
    await this.application?.plan();
  }

  static forRoot<Request = HttpRequest>(options: FieldwiseOptions<Request> = {}): DynamicModule {
    return FieldwiseModule.forRootAsync({ useFactory: () => options });
  }

  /** For options that need other providers, such as a store that needs the `DataSource`. */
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
