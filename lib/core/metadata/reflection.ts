import 'reflect-metadata';

/** `Reflect` with the metadata functions. An export, since a bundler drops a module that is imported only for its effect. */
export const reflection: typeof Reflect = Reflect;
