// The entry point `emufs/sftp`. `sub` is a layer, so the layers are loaded too.
import './layers';

export * from './sftp';
