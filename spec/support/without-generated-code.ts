// Makes the library's `new Function` fail as a content security policy would, so that every test takes the plain walk.
globalThis.Function = new Proxy(Function, {
  construct(target, args) {
    if (args[0] === 'refs') throw new EvalError('Code generation from strings disallowed for this context');
    return new target(...args);
  },
});
