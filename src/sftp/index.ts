export type { SftpOptions } from './options';
export { SftpFS } from './sftp-fs';
