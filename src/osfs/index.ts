export { OsFS } from './osfs';
