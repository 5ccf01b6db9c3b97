export { ModelSerializer } from './model-serializer';
export { typeormStore, type TypeormStore } from './store';
