/** Applies legacy decorators to a class's properties, bottom to top as tsc does. */
function decorate(Class, properties) {
  for (const [name, decorators] of Object.entries(properties)) {
    for (const decorator of [decorators].flat().reverse()) decorator(Class.prototype, name);
  }
  return Class;
}

/** Several operations share a class, and decorating it twice would double its rules. */
function once(declare) {
  let Class;
  return (library) => (Class ??= declare(library));
}

module.exports = { decorate, once };
