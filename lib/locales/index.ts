export { english as en } from '../core/errors/english';
export { de } from './de';
export { es } from './es';
export { fr } from './fr';
export { ja } from './ja';
export { ko } from './ko';
export { ptBR } from './pt-br';
export { zhCN } from './zh-cn';
