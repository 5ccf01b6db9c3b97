// What `fieldwise/validation-pipe` needs of the plug-in. It is no entry point of the package.
export { checkClassValidator } from './peer';
export { isOwnMessage } from './pipe/issue-tree';
export { environmentFor, OwnRules, type PipeCall } from './pipe/own-rules';
export { mayHoldGapsOrBytes } from './pipe/plain-data';
export { NOT_BUILT, quickBuildOf } from './pipe/quick-build';
export { quickPlainOf } from './pipe/quick-plain';
export { reachOf } from './pipe/reach';
export { TreeWalk } from './pipe/tree-walk';
