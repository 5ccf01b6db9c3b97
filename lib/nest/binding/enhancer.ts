import type { ArgumentMetadata, CallHandler, ExecutionContext, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { Observable } from 'rxjs';
import { ValidationErrorFilter } from '../filter';
import { castFor } from '../parameters/other-pipes';
import { isDescribedBy } from '../parameters/parameter';
import { readAndRecord, readUnplanned } from '../parameters/pipe';
import { enhancersOn, type Route } from '../routes';
import { currentRequest, type RequestState, type Runtime } from '../state';
import { RequestInterceptor, stateOf } from './request-scope';

/** The module's interceptor and pipe. One is global, and one serves the handlers that global ones do not reach. */
export class ModuleEnhancer extends RequestInterceptor implements PipeTransform {
  constructor(
    private readonly runtime: Runtime,
    /** Missing for the one that is not global. */
    private readonly config?: ApplicationConfig,
  ) {
    super();
  }

  /** Makes a call this module's. */
  claim(state: RequestState): RequestState {
    state.opener = this;
    state.runtime = this.runtime;
    state.plan = this.runtime.planOf(state.controller, state.handler, state.transport);
    if (state.operation) state.operation.first ??= state;
    if (state.transport === 'rpc')
      state.globalFilters = this.config?.getGlobalFilters().filter((one) => !(one instanceof ValidationErrorFilter));
    return state;
  }

  protected override open(execution: ExecutionContext): RequestState {
    return this.claim(stateOf(execution));
  }

  transform(value: unknown, metadata: ArgumentMetadata): unknown {
    if (metadata.type === 'custom') return value;
    const { runtime, config } = this;
    const current = currentRequest.getStore();
    if (current && config) runtime.adopt(current);
    const state = current?.opener instanceof ModuleEnhancer ? current : undefined;
    if (state ? state.opener !== this : !config) return value;

    const reader = state?.plan?.readers.find(({ parameter }) => isDescribedBy(parameter, metadata));
    if (reader) return readAndRecord(reader, value, state!);
    const cast = castFor(runtime.validator, metadata);
    if (cast) return cast(value);
    const isPlanned = state?.plan?.parameters.some((parameter) => isDescribedBy(parameter, metadata));
    // A plan may count on a global pipe, and none runs where this enhancer is not the global one.
    if (isPlanned && (config || !state!.plan!.leavesToGlobalPipe)) return value;
    return readUnplanned(value, metadata, state, runtime.validator, config?.getGlobalPipes());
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
