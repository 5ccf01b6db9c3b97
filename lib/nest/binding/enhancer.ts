import type { ArgumentMetadata, CallHandler, ExecutionContext, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { Observable } from 'rxjs';
import { ValidationErrorFilter } from '../filter';
import { castFor, exemptDtos } from '../parameters/other-pipes';
import { readOnce, readUnplanned } from '../parameters/pipe';
import { enhancersOn, pipesOf, type Route } from '../routes';
import { currentRequest, type RoutePlan, type RequestState, type Runtime } from '../state';
import { RequestInterceptor, stateOf } from './request-scope';

/** A route and its plan. */
export type PlannedRoute = Route & RoutePlan;

/**
 * The module's interceptor and pipe, for the handlers that cannot be bound more closely: those of request-scoped
 * controllers, and of every transport but HTTP. One is global, and one serves where global ones do not reach.
 */
export class ModuleEnhancer extends RequestInterceptor implements PipeTransform {
  private readonly exempted = new Set<RoutePlan | undefined>();

  constructor(
    protected override readonly runtime: Runtime,
    private readonly config: ApplicationConfig,
    private readonly isGlobal: boolean,
  ) {
    super(runtime);
  }

  protected override open(execution: ExecutionContext): RequestState {
    const globalFilters =
      this.isGlobal && execution.getType() === 'rpc'
        ? this.config.getGlobalFilters().filter((filter) => !(filter instanceof ValidationErrorFilter))
        : undefined;
    const state = stateOf(execution, this.runtime, { opener: this, globalFilters });
    this.exempt(state.plan);
    return state;
  }

  transform(value: unknown, metadata: ArgumentMetadata): unknown {
    const { type, data, metatype } = metadata;
    if (type === 'custom') return value;
    const current = currentRequest.getStore();
    const state = current?.opener instanceof ModuleEnhancer ? current : undefined;
    if (state ? state.opener !== this : !this.isGlobal) return value;
    if (!state) this.exempt(undefined);

    const cast = castFor(this.runtime.validator, { kind: type, key: data, type: metatype });
    if (cast) return cast(value);
    if (!state?.plan) return readUnplanned(value, metadata, state, this.runtime.validator);
    const reader = state.plan.readers.find(
      ({ parameter }) => parameter.kind === type && parameter.key === data && parameter.metatype === metatype,
    );
    return reader ? readOnce(reader, value, state) : value;
  }

  /** Not at start-up, which leaves alone the pipes that serve only routes that are bound more closely. */
  exempt(plan: RoutePlan | undefined): void {
    if (this.exempted.has(plan)) return;
    this.exempted.add(plan);
    exemptDtos(
      [...this.config.getGlobalPipes(), ...(plan ? pipesOf(plan as PlannedRoute) : [])],
      this.runtime.validator,
    );
  }
}

/**
 * Stands in a class's metadata, which all applications in a process share, for the enhancer of whichever application
 * reads it. One without the module builds this class itself.
 */
export class EnhancerToken {
  intercept(_execution: ExecutionContext, next: CallHandler): Observable<unknown> {
    return next.handle();
  }

  transform(value: unknown): unknown {
    return value;
  }
}

/** Global enhancers reach neither the microservices of a hybrid application nor, before Nest 12, a gateway. */
export function bindToClass({ controller, home }: Route, enhancer: ModuleEnhancer): void {
  home.addInjectable({ provide: EnhancerToken, useValue: enhancer }, 'interceptor');
  for (const key of ['__interceptors__', '__pipes__'])
    Reflect.defineMetadata(key, [...new Set([EnhancerToken, ...enhancersOn(key, controller)])], controller);
}
