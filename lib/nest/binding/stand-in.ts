import type { CallHandler, CanActivate, ExecutionContext, NestInterceptor } from '@nestjs/common';

export type Handler = (this: unknown, ...args: unknown[]) => unknown;

const originals = new WeakMap<object, Handler>();

/** Makes `standIn` pass for a handler in one application. It inherits the metadata, and can have some of its own. */
export function standInFor(handler: Handler, standIn: Handler): Handler {
  Object.setPrototypeOf(standIn, handler);
  Object.defineProperty(standIn, 'name', { value: handler.name });
  originals.set(standIn, handler);
  return standIn;
}

/** Makes `getHandler` give the method itself, which the application's code may compare or use as a key. */
export function showHandler(execution: ExecutionContext): void {
  const original = originals.get(execution.getHandler());
  if (original) execution.getHandler = () => original;
}

/** Does that for the guards or interceptors after it, which share one context. */
export const HANDLER_SHOWN: CanActivate & NestInterceptor = {
  canActivate(execution: ExecutionContext) {
    showHandler(execution);
    return true;
  },
  intercept(execution: ExecutionContext, next: CallHandler) {
    showHandler(execution);
    return next.handle();
  },
};
