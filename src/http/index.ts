export { httpHandler, type HttpHandler } from './handler';
