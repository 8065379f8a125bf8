import { fsError, type Backend, type ErrorDetails } from '../vfs';
import { Failure, Refused, type Connection } from './connection';
import { Diagnosis, type Attempt } from './diagnosis';

/** What was thrown inside a call, as a `Failure` if it is the server's doing or the connection's. */
export function settle(connection: Connection, cause: unknown, attempt: () => Attempt): unknown {
  try {
    return cause instanceof Refused ? new Diagnosis(connection).of(cause, attempt()) : cause;
  } catch (interruption) {
    return interruption;
  }
}

/** The error that the caller sees. Bad arguments and bugs pass unchanged. */
export function toError(view: Backend, cause: unknown, details: ErrorDetails): unknown {
  return cause instanceof Failure ? fsError(view, cause.code, { ...details, reason: cause.reason }) : cause;
}
