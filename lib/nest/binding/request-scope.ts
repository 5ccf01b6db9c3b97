import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { catchError, isObservable, Observable, throwError } from 'rxjs';
import { isThenable } from '../../internal';
import { currentRequest, type RoutePlan, type RequestState, type Runtime } from '../state';
import { operationOf, refusalFor, requestOf } from '../transports';

/** Runs a handler with its request at hand, also in what it leaves for later, and turns a `ValidationError` into an answer. */
export function within(state: RequestState, work: () => unknown): unknown {
  try {
    return currentRequest.run(state, () => follow(work(), state));
  } catch (error) {
    throw refusalFor(error, state);
  }
}

function follow(result: unknown, state: RequestState): unknown {
  if (isThenable(result)) {
    return Promise.resolve(result).then(
      (value) => follow(value, state),
      (error: unknown) => {
        throw refusalFor(error, state);
      },
    );
  }
  if (!isObservable(result)) return result;
  return new Observable((subscriber) => currentRequest.run(state, () => result.subscribe(subscriber))).pipe(
    catchError((error: unknown) => throwError(() => refusalFor(error, state))),
  );
}

export function stateOf(
  execution: ExecutionContext,
  runtime: Runtime | undefined,
  more?: Partial<RequestState>,
): RequestState {
  const [transport, controller, handler] = [execution.getType(), execution.getClass(), execution.getHandler()];
  const state: RequestState = {
    transport,
    request: requestOf(execution, handler),
    controller,
    handler,
    runtime,
    plan: more?.plan ?? runtime?.planOf(controller, handler, transport),
    execution,
    operation: operationOf(execution),
    ...more,
  };
  if (state.operation && runtime) state.operation.first ??= state;
  return state;
}

/** Runs the rest of a call, pipes too, `within` its request. Of several, the first does. */
export class RequestInterceptor implements NestInterceptor {
  constructor(
    protected readonly runtime?: Runtime,
    private readonly plan?: RoutePlan,
  ) {}

  intercept(execution: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (currentRequest.getStore()?.execution === execution) return next.handle();
    return within(this.open(execution), () => next.handle()) as Observable<unknown>;
  }

  protected open(execution: ExecutionContext): RequestState {
    return stateOf(execution, this.runtime, this.plan && { plan: this.plan });
  }
}
