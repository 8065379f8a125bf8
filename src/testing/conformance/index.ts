export { checkVFS, type CheckReport, type CheckSubject } from './check-vfs';
