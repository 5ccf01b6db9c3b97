import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { Observable } from 'rxjs';
import { currentRequest, type RequestState } from '../state';
import { operationOf, refusalFor, requestOf, responseOf } from '../transports';

/** The state of a call that belongs to no module yet. */
export function stateOf(execution: ExecutionContext): RequestState {
  const handler = execution.getHandler();
  return {
    transport: execution.getType(),
    request: requestOf(execution, handler),
    response: responseOf(execution),
    controller: execution.getClass(),
    handler,
    execution,
    operation: operationOf(execution),
    runtime: undefined,
    plan: undefined,
    opener: undefined,
    globalFilters: undefined,
    callOptions: undefined,
    readings: undefined,
    isSettled: false,
  };
}

/** Runs the rest of a call, pipes too, with its request at hand, and turns a `ValidationError` into an answer. */
export class RequestInterceptor implements NestInterceptor {
  intercept(execution: ExecutionContext, next: CallHandler): Observable<unknown> {
    // Of several of these interceptors, the first does the work.
    if (currentRequest.getStore()?.execution === execution) return next.handle();
    const state = this.open(execution);
    return new Observable((subscriber) => {
      // An interceptor before this one may subscribe again, to retry.
      state.isSettled = false;
      const subscription = currentRequest.run(state, () =>
        next.handle().subscribe({
          next: (value) => subscriber.next(value),
          error: (error: unknown) => subscriber.error(refusalOrFault(error, state)),
          complete: () => subscriber.complete(),
        }),
      );
      return () => {
        subscription.unsubscribe();
        state.isSettled = true;
      };
    });
  }

  protected open(execution: ExecutionContext): RequestState {
    return stateOf(execution);
  }
}

/** The application's `format` may throw, and rxjs would report that as unhandled. */
function refusalOrFault(error: unknown, state: RequestState): unknown {
  try {
    return refusalFor(error, state);
  } catch (fault) {
    return fault;
  }
}
